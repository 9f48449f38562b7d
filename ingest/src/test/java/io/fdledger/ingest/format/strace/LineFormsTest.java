package io.fdledger.ingest.format.strace;

import static org.assertj.core.api.Assertions.assertThat;

import io.fdledger.ingest.Events;
import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.Clock;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.ReadTotals;
import io.fdledger.schemas.event.TableFact;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LineFormsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            '7 '                                                    | CALLS       | 1000000
            '[pid     7] 00:00:02 '                                 | TIME_OF_DAY | 2000000000
            '7<my app> 00:01:00.5 [ 257] [00007fa9a9049011] '       | TIME_OF_DAY | 60500000000
            '7      0.000034 '                                      | MONOTONIC   | 34000
            '7 1798158341.268782711 (+     0.000037) '              | WALL        | 1798158341268782711
            '[pid 7<a>] 1798158341 '                                | WALL        | 1798158341000000000
            """)
    void everyPrefixGivesItsThreadAndTime(String prefix, Clock clock, long time) {
        Events events = Events.of(prefix + "close(4)    = 0 <0.000011>\n");

        assertThat(events.changes()).containsExactly("7/7 -4");
        assertThat(events.header().clock()).isEqualTo(clock);
        assertThat(events.origins(TableFact.Vacated.class).get(0).time()).isEqualTo(time);
    }

    /** The text up to the seconds' point is looked up after its first line, and the rest is still read. */
    @Test
    void linesThatBeginAlikeKeepTheirOwnTimesAndResults() {
        Events events = Events.of("""
                7 1700000000.000001 read(0, "", 1)   = 0
                7 1700000000.000002 read(0, "ab", 2) = 2
                8 1700000000.000003 read(0, ") = 1", 50) = 41
                7 1700000000.000004 [   0] read(0,  <unfinished ...>
                7 1700000000.5 <... read resumed>"a", 1) = 1
                7 1700000001.000005 read(9, 0x1, 1) = -1 EBADF (Bad file descriptor)
                """);

        assertThat(events.origins(CallFact.Returned.class))
                .extracting(at -> at.tid() + " " + (at.time() - 1_700_000_000_000_000_000L) / 1000)
                .containsExactly("7 1", "7 2", "8 3", "7 500000", "7 1000005");
        assertThat(events.facts(CallFact.Returned.class))
                .extracting(CallFact.Returned::result)
                .containsExactly(0L, 2L, 41L, 1L, -1L);
    }

    @Test
    void oneLineIsALog() {
        assertThat(Events.of("7 1700000000.000000 dup(0) = 3\n").changes()).containsExactly("7/7 +3 copy of 0");
    }

    @Test
    void theClockGoesOnPastMidnight() {
        Events events = Events.of("23:59:59 close(3) = 0\n00:00:01 close(4) = 0\n");

        assertThat(events.origins(TableFact.Vacated.class))
                .extracting(Origin::time)
                .containsExactly(86_399_000_000_000L, 86_401_000_000_000L);
    }

    @Test
    void stringsAndAnnotationsMayHoldAnything() {
        Events events = Events.of("""
                write(3, "x\\") = 9\\n12 close(3) = 0 <unfinis"..., 43) = -1 EBADF (Bad file descriptor)
                openat(AT_FDCWD</w>, "o", O_RDONLY) = 3</w/odd \\"name\\", (a) = 7 \\74b\\76 \\303\\251>
                openat(AT_FDCWD, "\\x2f\\x61", O_RDONLY) = 4<\\x2f\\x61>
                openat(AT_FDCWD, "/dev/null", O_RDONLY) = 5</dev/null<char 1:3>> <0.000011>
                socketpair(AF_UNIX, SOCK_STREAM, 0, [6<UNIX-STREAM:[1->2]>, 7<UNIX-STREAM:[2->1]>]) = 0
                """);

        assertThat(events.changes())
                .containsExactly(
                        "+3 /w/odd \"name\", (a) = 7 <b> é",
                        "+4 /a",
                        "+5 /dev/null",
                        "+6 UNIX-STREAM:[1->2]",
                        "+7 UNIX-STREAM:[2->1]");
        assertThat(events.facts(CallFact.Returned.class).get(0).error()).isEqualTo("EBADF");
    }

    @Test
    void aNumberIsFreedAtTheFirstHalfAndFilledAtTheSecond() {
        Events events = Events.of("""
                7 close(3 <unfinished ...>
                8 pipe2( <unfinished ...>
                8 <... pipe2 resumed>[3, 4], O_CLOEXEC) = 0
                7 <... close resumed> ) = 0
                """);

        assertThat(events.changes()).containsExactly("7/7 -3", "8/7 +3 pipe cloexec", "8/7 +4 pipe cloexec");
    }

    @Test
    void theProgramsOwnOutputIsSetAside() {
        Events events = Events.of("""
                write(2, "a\\nerror(s): 2\\n", 14a
                error(s): 2
                )       = 14
                plain output
                no line break...openat(AT_FDCWD, "/a", O_RDONLY) = 3
                50%doneclose(3) = 0
                """);

        assertThat(events.changes()).containsExactly("+3 /a", "-3");
        assertThat(events.totals()).isEqualTo(new ReadTotals(4, 2, 0, List.of()));
    }

    @Test
    void inAFileOfItsOwnAStrayLineIsCountedAndTheRestIsRead() {
        Events events =
                Events.of("7 close(3) = 0\n!!\n7 close(4\n7 close(5) = 0\n% time seconds\n100.00 0.1 total\n7 close(1");

        assertThat(events.changes()).containsExactly("7/7 -3", "7/7 -5");
        assertThat(events.totals().firstUnreadable())
                .extracting(ReadTotals.BadLine::line)
                .containsExactly(2L, 3L, 7L);
        assertThat(events.totals().lines()).isEqualTo(7);
    }

    @Test
    void theSiteIsTheFirstFrameOutsideLibcUnlessThatIsARuntimes() {
        Events events = Events.of("""
                7 dup(0) = 3
                 > /lib/libc.so.6(dup+0x10) [0xf89f0]
                 > /srv/app(copy_input+0x4f) [0x13fc]
                7 dup(0) = 4
                 > /lib/libc.so.6(dup+0x10) [0xf89f0]
                 > /srv/stripped(+0x0) [0x2621]
                7 dup(0) = 5
                 > /jdk/lib/libnio.so(Java_dup+0x1) [0x1]
                """);

        List<Origin> origins = events.origins(TableFact.Duplicated.class);
        assertThat(origins).extracting(Origin::site).containsExactly("copy_input", "stripped+0x2621", null);
        assertThat(origins.get(0).stack())
                .isEqualTo("dup+0x10 (/lib/libc.so.6+0xf89f0)\ncopy_input+0x4f (/srv/app+0x13fc)");
    }

    @Test
    void aFilterLowersWhatIsClaimedAndTheAdviceNamesTheCallsToAdd() {
        Events events = Events.of("execve(\"/a\", [], NULL) = 0\nopenat(AT_FDCWD, \"/b\", O_RDONLY) = 3\n");

        assertThat(events.header().shows()).containsExactly(Capability.CALLS);
        assertThat(events.advice()).contains("no closes", "add close,close_range");
    }

    @Test
    void theRecordersNotesGiveTheTableTheThreadsAndTheLimit() {
        Events events = Events.of("""
                # fdledger: format 1
                # fdledger: tracer strace
                # fdledger: fd 9\t3\t02\tsocket:[31]
                # fdledger: socket 31\ttcp\tCLOSE_WAIT\t10.0.0.1:80\t10.0.0.2:5
                # fdledger: limit 9\t1024\t4096
                # fdledger: thread 9\t4\tworker
                4 close(3) = 0
                # fdledger: end
                """);

        assertThat(events.changes()).containsExactly("9/9 =3 TCP:[10.0.0.1:80->10.0.0.2:5]", "4/9 -3");
        assertThat(events.facts(CallFact.LimitSeen.class)).containsExactly(new CallFact.LimitSeen(1024));
        assertThat(events.advice()).isEmpty();
    }

    @Test
    void everyLineOfAMangledLogIsCountedAndNoneThrows() {
        String log = """
                [pid 7<a>] 00:00:01.5 [ 3] recvmsg(4</a>, {msg_control=[{cmsg_len=24, cmsg_level=SOL_SOCKET, cmsg_type=SCM_RIGHTS, cmsg_data=[5<p:[1]>, ...]}]}, 0) = 1 <0.1>
                7 clone(flags=CLONE_PIDFD|0x1 /* X */, parent_tid=[3] <unfinished ...>
                8 connect(3<TCP:[1->2]>, {sin6_port=htons(1), inet_pton(AF_INET6, "::1", &a)}, 2) = -1 EINTR (x)
                7 <... clone resumed>) = 8 /* 9 in strace's PID NS */
                 > /a/b(f+0x1) [0x2]
                renameat(3</a\\74>, "../\\x61", AT_FDCWD</>, "b"...) = 0
                8 select(4, [3</a> 4], NULL, NULL) = 1 (in [3])
                8 execve("/x", [], 0strace: Process 9 attached
                --- SIGCHLD {si_code=CLD_EXITED, si_pid=8} ---
                7 openat(AT_FDCWD, "/dev/fd/3", O_RDONLY) = 3</a>(deleted)
                +++ killed by SIGKILL +++
                """;
        Random random = new Random(4);
        for (int round = 0; round < 1500; round++) {
            StringBuilder mangled = new StringBuilder(log);
            for (int cut = 0; cut < 6; cut++) {
                int at = random.nextInt(mangled.length() - 1);
                int from = random.nextInt(log.length() - 8);
                mangled.replace(
                        at,
                        Math.min(at + random.nextInt(8), mangled.length() - 1),
                        log.substring(from, from + random.nextInt(8)));
            }
            String text = "close(3) = 0\n" + mangled;

            assertThat(Events.of(text).totals().lines())
                    .as(text)
                    .isEqualTo(text.lines().count());
        }
    }
}
