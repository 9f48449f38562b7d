package io.fdledger.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.fdledger.cli.Invocation;
import io.fdledger.cli.Subcommands;
import io.fdledger.cli.userland.AgentLog;
import io.fdledger.server.embedded.EmbeddedBroker;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The distribution archive, unpacked read-only under a name with spaces, and run through a link by an ordinary user. */
class ArchiveSystemIT {
    /** The JDK's own archive lacks this class. Ours would not do: JDK 17 leaves them out under a path with a space. */
    private static final String FROM_THE_CACHE = "java.sql.Time source: shared objects file";

    private static final Pattern SUPPORTED = Pattern.compile("JAVA_VERSION=\"(1[7-9]|[2-9]\\d)");

    private static final String AS_USER = """
            unset FDLEDGER_CACHE FDLEDGER_JAVA_OPTS XDG_CACHE_HOME
            export HOME="$PWD/home" PATH="$PWD/links:$PATH" installed="$PWD/my programs/fdledger"
            user() { if [ $EUID = 0 ]; then setpriv --reuid=65534 --regid=65534 --clear-groups "$@"; else "$@"; fi; }
            cd "$HOME"
            """;

    @TempDir
    static Path folder;

    private static Shell shell;

    @BeforeAll
    static void install() throws Exception {
        shell = new Shell(folder);
        shell.succeeds("""
                set -e
                mkdir -p "my programs/fdledger" links home
                tar xzf '%s'/fdledger-*.tar.gz -C "my programs/fdledger" --strip-components=1
                ln -s "../my programs/fdledger/bin/fdledger" links
                chmod -R a-w "my programs"
                chmod a+rx . links "my programs" "my programs/fdledger"
                [ $EUID != 0 ] || chown 65534 home tmp
                """.formatted(Child.JAR.getParent()));
    }

    @Test
    void theFirstCommandOfItsReadmeRunsAsWritten() throws Exception {
        Invocation run = shell.succeeds(AS_USER + """
                cd "$installed" && user sh -c "$(grep -m1 'fdledger analyze' README.md)"
                """);

        assertThat(run.out()).contains("error[fd-exhaustion]");
    }

    /** In Turkish and Arabic, which Flink's connector and Kafka's log files cannot take by themselves. */
    @Test
    void theMainJobRunsWithNoWarningAndLeavesNothing() throws Exception {
        Invocation up = shell.succeeds(AS_USER + """
                export FDLEDGER_JAVA_OPTS='-Duser.language=tr -Duser.language.format=ar -Duser.country.format=EG'
                user fdledger up --once --format jsonl "$installed/examples/driver-bugs.ftrace"
                """);
        Invocation analyze = Invocation.of(
                "analyze", "--format=jsonl", folder.resolve("my programs/fdledger/examples/driver-bugs.ftrace"));

        assertThat(up.findings()).isNotEmpty().isEqualTo(analyze.findings());
        assertThat(up.err()).isEqualTo(analyze.err());
        assertThat(folder.resolve("tmp")).isEmptyDirectory();
    }

    /** A JDK may warn about a tuning flag that another takes in silence. Standard input gets the flags of a large trace. */
    @ParameterizedTest
    @MethodSource("installedJdks")
    void noJdkAddsAWarning(Path jdk) throws Exception {
        Invocation analyze = shell.succeeds(AS_USER + """
                JAVA_HOME='%s' FDLEDGER_CACHE= user fdledger analyze - < "$installed/examples/driver-bugs.ftrace"
                """.formatted(jdk));

        assertThat(analyze.out()).contains("reservation-leak");
        assertThat(analyze.err()).isEmpty();
    }

    /** The launcher's own options for the heap are shares, so that they fit whatever size or collector is asked for. */
    @ParameterizedTest
    @ValueSource(strings = {"-Xmx32m", "-XX:MaxRAM=200m", "-XX:+UseParallelGC", "-XX:+UseG1GC -Xmn16m"})
    void theUsersOwnHeapOptionsAreTaken(String options) throws Exception {
        Invocation analyze = shell.succeeds(AS_USER + """
                FDLEDGER_JAVA_OPTS='%s' user fdledger analyze "$installed/examples/driver-bugs.ftrace"
                """.formatted(options));

        assertThat(analyze.out()).contains("reservation-leak");
        assertThat(analyze.err()).isEmpty();
    }

    /** The JDK of this test, and those of 17 or later beside it. */
    static List<Path> installedJdks() throws IOException {
        Set<Path> jdks = new TreeSet<>();
        Path own = Path.of(System.getProperty("java.home")).toRealPath();
        try (DirectoryStream<Path> neighbours = Files.newDirectoryStream(own.getParent())) {
            for (Path jdk : neighbours) {
                Path release = jdk.resolve("release");
                if (Files.isRegularFile(release)
                        && SUPPORTED.matcher(Files.readString(release)).find()) {
                    jdks.add(jdk.toRealPath());
                }
            }
        }
        return List.copyOf(jdks);
    }

    @Test
    void classesComeFromTheUsersCache() throws Exception {
        String loaded = shell.succeeds(AS_USER + """
                FDLEDGER_JAVA_OPTS=-Xlog:class+load user fdledger --version
                stat -c %a .cache/fdledger
                """).out();

        assertThat(loaded).contains(FROM_THE_CACHE).endsWith("700\n");
    }

    @Test
    void rootKeepsOutOfAnotherUsersCache() throws Exception {
        assumeTrue(shell.run("[ $EUID = 0 ]").exitCode() == 0, "It takes two users.");

        String loaded = shell.succeeds(AS_USER + """
                user fdledger --version
                FDLEDGER_JAVA_OPTS=-Xlog:class+load fdledger --version
                [ -z "$(find . -user root)" ]
                """).out();

        assertThat(loaded).contains("io.fdledger.cli.Main").doesNotContain(FROM_THE_CACHE);
    }

    @Test
    void completionAndTheManPageKnowTheCommands() throws Exception {
        String completed = shell.succeeds(AS_USER + """
                source "$installed/share/bash-completion/completions/fdledger"
                COMP_LINE='fdledger analyze --fail' COMP_WORDS=(fdledger analyze --fail) COMP_CWORD=2
                _complete_fdledger
                echo "${COMPREPLY[@]}"
                """).out();

        assertThat(completed).isEqualTo("--fail-on\n");
        assertThat(folder.resolve("my programs/fdledger/share/man/man1/fdledger.1"))
                .content()
                .contains(Subcommands.NAMES.stream()
                        .map(name -> ".SS fdledger " + name)
                        .toList())
                .contains("\\fB\\-\\-fail\\-on SEVERITY\\fR");
        assertThat(folder.resolve("my programs/fdledger/fdledger-job.jar")).isNotEmptyFile();
    }

    @Test
    void theSenderHasItsLibrariesAndNeedsNoPrivilege(@TempDir Path data) throws Exception {
        Files.write(folder.resolve("recording"), AgentLog.atTables().bytes());
        try (EmbeddedBroker broker = EmbeddedBroker.start(data)) {
            Invocation run =
                    shell.succeeds(AS_USER + "user fdledger agent --input=- --metrics-port=0 --bootstrap-server="
                            + broker.bootstrapServers() + " <../recording");

            assertThat(run.err()).contains("Following standard input").doesNotContain("for the next start");
        }
    }

    @Test
    void theLibraryExampleNeedsOnlyTwoJars() throws Exception {
        Invocation example = shell.succeeds(AS_USER + """
                cd "$installed"
                "$JAVA_HOME/bin/java" -cp "$(echo lib/fdledger-{schemas,analytics}-*.jar | tr ' ' :)" examples/LibraryExample.java
                """);

        assertThat(example.out()).startsWith("double-close of /etc/hosts\n");
    }
}
