#include "mpi.hpp"

#include "core/fail.hpp"
#include "system/process.hpp"

#ifdef HEBBLINE_MPI_NAME

#define OMPI_SKIP_MPICXX
#define MPICH_SKIP_MPICXX
#include <mpi.h>

#include <climits>
#include <mutex>

namespace hebbline::cli {
namespace {

void* load_mpi() {
  // On another machine, or after `module load`, the library may be elsewhere.
  void* const library = load_library({HEBBLINE_MPI_PATH, HEBBLINE_MPI_NAME});
  if (library == nullptr) {
    fail("cannot load MPI: {}. Install it on every node, or use --shard.", library_problem());
  }
  return library;
}

#define HEBBLINE_CALL(function) reinterpret_cast<decltype(&(function))>(symbol(#function))

class LoadedMpi final : public Mpi {
 public:
  LoadedMpi() {
    int provided = 0;
    HEBBLINE_CALL(MPI_Init_thread)(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED) {
      fail("this MPI library does not allow threads. Build with Open MPI, or use --shard.");
    }
    HEBBLINE_CALL(MPI_Comm_rank)(world_, &rank_);
    HEBBLINE_CALL(MPI_Comm_size)(world_, &size_);
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }

  void send(int receiver, int tag, std::string_view bytes) override {
    if (bytes.size() > INT_MAX) fail<Error>("a part is too large for MPI. Ask for fewer samples.");
    const std::lock_guard lock(turn_);
    HEBBLINE_CALL(MPI_Send)
    (bytes.data(), static_cast<int>(bytes.size()), byte_, receiver, tag, world_);
  }

  std::optional<Message> receive() override {
    const std::lock_guard lock(turn_);
    int has_come = 0;
    MPI_Status status{};
    HEBBLINE_CALL(MPI_Iprobe)(MPI_ANY_SOURCE, MPI_ANY_TAG, world_, &has_come, &status);
    if (has_come == 0) return std::nullopt;
    int size = 0;
    HEBBLINE_CALL(MPI_Get_count)(&status, byte_, &size);
    Message message{status.MPI_SOURCE, status.MPI_TAG, std::string(size, '\0')};
    HEBBLINE_CALL(MPI_Recv)
    (message.bytes.data(), size, byte_, message.sender, message.tag, world_, &status);
    return message;
  }

  void finalize() override { HEBBLINE_CALL(MPI_Finalize)(); }
  void abort(int status) override { HEBBLINE_CALL(MPI_Abort)(world_, status); }

 private:
  [[nodiscard]] void* symbol(const char* name) const {
    void* const address = find_symbol(library_, name);
    if (address == nullptr) fail("the MPI library has no {}. Build Hebbline again.", name);
    return address;
  }

  void* library_ = load_mpi();
#ifdef OPEN_MPI
  // Its constants are addresses in the library.
  MPI_Comm world_ = static_cast<MPI_Comm>(symbol("ompi_mpi_comm_world"));
  MPI_Datatype byte_ = static_cast<MPI_Datatype>(symbol("ompi_mpi_byte"));
#else
  MPI_Comm world_ = MPI_COMM_WORLD;
  MPI_Datatype byte_ = MPI_BYTE;
#endif
  int rank_ = 0;
  int size_ = 1;
  std::mutex turn_;
};

}  // namespace

std::unique_ptr<Mpi> join_mpi() { return std::make_unique<LoadedMpi>(); }

}  // namespace hebbline::cli

#else

std::unique_ptr<hebbline::cli::Mpi> hebbline::cli::join_mpi() {
  fail(
      "this Hebbline was built without MPI. Install Open MPI (libopenmpi-dev) and build it again, "
      "or use --shard; HEBBLINE_MPI=off runs each process by itself.");
}

#endif
