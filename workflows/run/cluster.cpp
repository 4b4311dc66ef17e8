#include "workflows/run/cluster.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#ifdef ISARD_HAS_MPI
#include <mpi.h>
#endif

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <future>
#include <map>
#include <optional>
#include <stdexcept>
#include <thread>

#include "inference/dispatcher.hpp"
#include "results/store/packing.hpp"
#include "support/interrupt.hpp"
#include "support/parallel.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::workflows {
namespace {

/// By the variables of Open MPI, and of MPICH and Slurm's PMI-2. Slurm's PMIx gives only the rank, so there its own
/// count of the step's tasks is used.
bool was_launched_with_others() {
    const auto is_several = [](const char* name) {
        const char* value = std::getenv(name);
        return value != nullptr && std::atoi(value) > 1;
    };
    return is_several("OMPI_COMM_WORLD_SIZE") || is_several("PMI_SIZE") ||
           (std::getenv("PMIX_RANK") != nullptr && is_several("SLURM_STEP_NUM_TASKS"));
}

#ifdef ISARD_HAS_MPI

enum Tag : int { arguments_tag, manifest_tag, work_tag, block_tag, stopped_tag, error_tag, input_error_tag, end_tag };

struct Message {
    int source;
    int tag;
    std::string bytes;
};

void send_to(int rank, Tag tag, const std::string& bytes) {
    MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

/// MPI's own wait would spin, and take a core from the simulations.
Message receive() {
    MPI_Status status;
    int has_come = 0;
    while (true) {
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &has_come, &status);
        if (has_come != 0) break;
        std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Message message{status.MPI_SOURCE, status.MPI_TAG, std::string(static_cast<std::size_t>(size), '\0')};
    MPI_Recv(message.bytes.data(), size, MPI_BYTE, message.source, message.tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return message;
}

class MpiCluster final : public Cluster {
public:
    MpiCluster() {
        int provided = 0;
        int size = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
        MPI_Comm_size(MPI_COMM_WORLD, &size);
        for (int rank = 1; rank < size && is_leader(); ++rank) workers_.push_back({rank});
    }

    ~MpiCluster() override {
        // A worker that is still sending cannot hear that the run has ended.
        for (auto busy = std::ranges::count(workers_, true, &Worker::is_busy); busy > 0; --busy) receive();
        for (const Worker& worker : workers_) send_to(worker.rank, end_tag, {});
        MPI_Finalize();
    }

    [[nodiscard]] bool is_leader() const override { return rank_ == 0; }

    void require_same(const std::vector<std::string>& arguments) override {
        const std::string own = fmt::format("{}", fmt::join(arguments, " "));
        if (!is_leader()) return send_to(0, arguments_tag, own);
        std::map<int, std::string> differing;
        for (std::size_t i = 0; i < workers_.size(); ++i) {
            if (const Message message = receive(); message.bytes != own) differing[message.source] = message.bytes;
        }
        if (differing.empty()) return;
        throw InputError(fmt::format("the ranks were given different arguments: rank 0 has '{}', and rank {} has '{}'",
                                     own, differing.begin()->first, differing.begin()->second),
                         "all ranks work on one fit, so only --threads may differ; start separate fits without mpirun");
    }

    void serve(int threads, const study::SimulatorCommand& command) override {
        // If this rank ended first, the launcher would kill the leader before it has saved.
        const StoppableWork stoppable;
        results::RunManifest manifest;
        std::optional<PreparedStudy> prepared;
        for (Message message = receive(); message.tag != end_tag; message = receive()) {
            if (message.tag == manifest_tag) {
                results::unpack(message.bytes, manifest);
                continue;
            }
            try {
                if (!prepared) prepared.emplace(manifest, command);
                inference::BatchRequest part;
                results::unpack(message.bytes, part);
                inference::Block all;
                inference::local_executor(prepared->problem, threads)(
                    part, [&](const inference::Block& block) { all.append(block); });
                if (stop_requested()) {
                    send_to(0, stopped_tag, std::to_string(stop_signal()));
                } else {
                    send_to(0, block_tag, results::pack(all));
                }
            } catch (const InputError& error) {
                send_to(0, input_error_tag, error.what());
            } catch (const std::exception& error) {
                send_to(0, error_tag, error.what());
            }
        }
    }

    inference::Executor lead(const results::RunManifest& manifest, const inference::Problem& problem,
                             int threads) override {
        for (const Worker& worker : workers_) send_to(worker.rank, manifest_tag, results::pack(manifest));
        most_in_a_part_ =
            std::max(64.0, 2e6 / static_cast<double>(problem.simulator.observations().size() + problem.prior.size()));
        threads_ = static_cast<std::uint64_t>(thread_count(threads));
        return [this, &problem, threads](const inference::BatchRequest& batch, const inference::BlockSink& sink) {
            inference::Dispatcher dispatcher(batch, sink);
            deal_out(batch, problem.simulator, dispatcher);
            std::future<void> own =
                std::async(std::launch::async, [&] { dispatcher.work(problem, threads, workers_.size() + 1); });
            try {
                // Only a block that is still out can hold up the dispatch for long, and its return deals out again.
                while (std::ranges::any_of(workers_, &Worker::is_busy)) {
                    take_block(batch, dispatcher);
                    deal_out(batch, problem.simulator, dispatcher);
                }
            } catch (...) {
                dispatcher.abandon();
                throw;
            }
            own.get();
        };
    }

private:
    struct Worker {
        int rank;
        bool is_busy = false;
        double runs_a_second = 64;
        std::chrono::steady_clock::time_point sent{};
    };

    void deal_out(const inference::BatchRequest& batch, const inference::Simulator& simulator,
                  inference::Dispatcher& dispatcher) {
        for (Worker& worker : workers_) {
            if (worker.is_busy || (dispatcher.is_congested() && std::ranges::any_of(workers_, &Worker::is_busy)))
                continue;
            dispatcher.wait_for_room();
            const std::uint64_t ranks = workers_.size() + 1;
            const std::optional<inference::PartSize> own = simulator.part_size();
            const std::optional<inference::Dispatcher::Range> range =
                own ? dispatcher.claim({own->wanted * threads_, own->smallest * threads_}, ranks)
                    : dispatcher.claim({next_part_of(worker, batch), 1, batch.smallest_part}, 2 * ranks);
            if (!range) return;
            worker.is_busy = true;
            worker.sent = std::chrono::steady_clock::now();
            inference::BatchRequest part = batch;
            part.begin = range->begin;
            part.end = range->end;
            send_to(worker.rank, work_tag, results::pack(part));
        }
    }

    /// As much as the rank does in a second, so fast and slow ones end together. It is no less than would keep this
    /// rank's threads busy, since one slow simulation says nothing of how many can run side by side.
    [[nodiscard]] std::uint64_t next_part_of(const Worker& worker, const inference::BatchRequest& batch) const {
        const double in_a_second = worker.runs_a_second / static_cast<double>(batch.runs_each);
        return std::max(threads_ * batch.smallest_part,
                        static_cast<std::uint64_t>(std::min(most_in_a_part_, in_a_second)));
    }

    void take_block(const inference::BatchRequest& batch, inference::Dispatcher& dispatcher) {
        const Message message = receive();
        Worker& worker = workers_.at(static_cast<std::size_t>(message.source - 1));
        worker.is_busy = false;
        if (message.tag == error_tag)
            throw std::runtime_error("rank " + std::to_string(worker.rank) + ": " + message.bytes);
        if (message.tag == input_error_tag) {
            const std::size_t end = std::min(message.bytes.find('\n'), message.bytes.size());
            throw InputError(Place::named(fmt::format("rank {}", worker.rank)), message.bytes.substr(0, end), {},
                             message.bytes.substr(std::min(end + 1, message.bytes.size())));
        }
        if (message.tag == stopped_tag) {
            request_stop(std::stoi(message.bytes));
            // Its block will never come, so no thread may wait for that.
            return dispatcher.abandon();
        }
        inference::Block block;
        results::unpack(message.bytes, block);
        const std::chrono::duration<double> took = std::chrono::steady_clock::now() - worker.sent;
        worker.runs_a_second = static_cast<double>(block.count * batch.runs_each) / took.count();
        dispatcher.deliver(std::move(block));
    }

    int rank_ = 0;
    std::vector<Worker> workers_;
    double most_in_a_part_ = 0;
    std::uint64_t threads_ = 1;
};

#endif

}  // namespace

#ifdef ISARD_HAS_MPI

bool has_mpi() { return true; }
std::unique_ptr<Cluster> Cluster::join() {
    return was_launched_with_others() ? std::make_unique<MpiCluster>() : nullptr;
}

#else

bool has_mpi() { return false; }

std::unique_ptr<Cluster> Cluster::join() {
    if (!was_launched_with_others()) return nullptr;
    throw InputError("this isard was built without MPI",
                     "install MPI and build it again, or use --shard and 'isard merge'");
}

#endif

}  // namespace isard::workflows
