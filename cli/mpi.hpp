#pragma once

#include <memory>

#include "distribute/ranks.hpp"

namespace hebbline::cli {

class Mpi : public RankNetwork {
 public:
  /// Every rank calls this after its last message.
  virtual void finalize() = 0;
  /// Ends all ranks.
  virtual void abort(int status) = 0;
};

/// Loads the MPI library only now, so that other runs neither need it nor wait for it. Throws
/// InputError if the program was built without MPI, or the library is missing.
std::unique_ptr<Mpi> join_mpi();

}  // namespace hebbline::cli
