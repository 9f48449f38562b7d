package io.fdledger.ingest.syscall;

import static org.assertj.core.api.Assertions.assertThat;

import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.TableFact;
import io.fdledger.schemas.event.Target;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SyscallsTest {
    @ParameterizedTest
    @CsvSource({
        "X86_64,3,close",
        "X86_64,257,openat",
        "X86_64,436,close_range",
        "X86_64,999,syscall_999",
        "ARM64,57,close",
        "ARM64,25,fcntl",
        "ARM64,222,mmap",
        "ARM64,260,wait4",
        "ARM64,435,clone3",
        "ARM64,-1,syscall_-1"
    })
    void numbersHaveTheKernelsNames(Architecture architecture, int number, String name) {
        assertThat(Syscalls.byNumber(architecture, number).name()).isEqualTo(name);
    }

    @ParameterizedTest
    @CsvSource({"-9,EBADF", "-24,EMFILE", "-111,ECONNREFUSED", "-512,ERESTARTSYS", "-999,errno_999"})
    void errorsHaveTheKernelsNames(long result, String name) {
        assertThat(Errno.name(result)).isEqualTo(name);
    }

    @Test
    void theWorkingDirectoryAndAnAnonymousMappingAreNoDescriptors() {
        assertThat(Syscalls.byName("openat").fdOf(args(0xffffff9cL))).isEqualTo(Fact.NO_FD);
        assertThat(Syscalls.byName("mmap").fdOf(args(0, 4096, 3, 0x22, 0))).isEqualTo(Fact.NO_FD);
        assertThat(Syscalls.byName("mmap").fdOf(args(0, 4096, 3, 0x2, 5))).isEqualTo(5);
    }

    @Test
    void whatFcntlDoesDependsOnItsCommand() {
        Syscall fcntl = Syscalls.byName("fcntl");

        assertThat(fcntl.operationOf(args(3, 0x406))).isEqualTo(Operation.DUPLICATE);
        assertThat(fcntl.operationOf(args(3, 1))).isEqualTo(Operation.PROBE);
        assertThat(fcntl.operationOf(args(3, 7))).isEqualTo(Operation.CONTROL);
    }

    @Test
    void registersAloneShowAPipeButNotItsNumbers() {
        List<Fact> facts = new ArrayList<>();
        RawCall.returned(Syscalls.byName("pipe2"), args(0x7ffc, 0x80000), 0, facts::add);
        RawCall.returned(Syscalls.byName("openat"), args(), -2, facts::add);

        Fact end = RawCall.installed(TableFact.LOWEST_FREE, Target.of(FileKind.PIPE, "pipe"), CloseOnExec.SET);
        assertThat(facts).containsExactly(end, end);
    }

    @Test
    void theAddressOfARingsParametersIsNotTakenForItsFlags() {
        Syscall setup = Syscalls.byName("io_uring_setup");

        assertThat(setup.returnsNewFile(args(8, 0x7ffc_1234_8f00L))).isTrue();
        assertThat(setup.returnsNewFile(args(8, 0xc000))).isFalse();
    }

    private static long[] args(long... first) {
        return Arrays.copyOf(first, 6);
    }
}
