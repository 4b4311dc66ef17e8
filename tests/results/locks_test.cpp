#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstddef>
#include <filesystem>
#include <thread>

#include "results/store/output_file.hpp"
#include "tests/testing.hpp"

namespace isard::results {
namespace {

/// From now on this thread's locks fail, as on a file system that has none.
bool take_away_locks() {
    std::array<sock_filter, 6> steps = {{
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_fcntl, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args) + sizeof(std::uint64_t)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, F_OFD_SETLK, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOLCK),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    }};
    const sock_fprog program{steps.size(), steps.data()};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

}  // namespace

TEST(OutputFile, HasOneWriterWhereThereAreNoLocks) {
    const std::string path = testing::TempDir() + "isard-" + std::to_string(getpid()) + ".unlocked";
    std::thread([&] {
        if (!take_away_locks()) GTEST_SKIP() << "this system cannot make locks fail";
        OutputFile first(path, true);
        first.write("first");
        EXPECT_THAT(refusal([&] { OutputFile(path, true); }), HasSubstr("remove '" + path + ".draft'"));
        first.publish();
        EXPECT_EQ(std::filesystem::file_size(path), 5U);
        write_whole_file(path, "the next", true);
        EXPECT_EQ(std::filesystem::file_size(path), 8U);
    }).join();
    std::filesystem::remove(path);
}

}  // namespace isard::results
