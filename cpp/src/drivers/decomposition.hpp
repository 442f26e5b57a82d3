// A tree that splits only the links of a model, and bounds its blocks one by one. The threads share the
// blocks of a node, since such a tree has few nodes and each is expensive.
#pragma once

#include <memory>
#include <optional>

#include "linked/link_structure.hpp"
#include "parallel/tree.hpp"

namespace maingo::detail {

// Nothing if the model has no links, or if the options ask for another kind of search.
std::optional<LinkStructure> links_to_split(const Formulation& formulation, const Options& options);

class Decomposition {
 public:
  // It has the formulation, the incumbent and the number of threads of these workers.
  Decomposition(WorkerPool& workers, const LinkStructure& structure);
  Decomposition(const Decomposition&) = delete;
  Decomposition& operator=(const Decomposition&) = delete;
  ~Decomposition();

  // Null if some block cannot be searched.
  Tree* tree() { return tree_.get(); }

 private:
  ThreadTeam team_;
  std::unique_ptr<LinkedBlocks> blocks_;
  std::unique_ptr<WorkerPool> worker_;
  std::unique_ptr<Tree> tree_;
};

}  // namespace maingo::detail
