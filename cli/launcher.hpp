#pragma once

#include "distribute/ranks.hpp"

// Being one of the processes that mpirun or srun has started.

namespace hebbline::cli {

/// Whether mpirun passes the output on. It poses as a terminal, whatever is behind it.
bool is_under_mpirun();

/// Joins the other processes, if there are any. Throws InputError if they cannot be reached.
void join_job();
/// Null unless others have been joined.
Ranks* job_ranks();
/// Whether this is a rank other than the first, which alone prints and writes.
bool is_follower();
/// A fair share of the node's cores; 0 for all that the process may use.
int job_threads();
/// A leader that has failed ends the whole job with its status.
void leave_job(int status);

}  // namespace hebbline::cli
