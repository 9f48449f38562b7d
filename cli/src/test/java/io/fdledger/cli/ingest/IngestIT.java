package io.fdledger.cli.ingest;

import static io.fdledger.cli.ingest.Numbered.HEADER;
import static io.fdledger.cli.ingest.Numbered.append;
import static io.fdledger.cli.ingest.Numbered.lines;
import static io.fdledger.cli.ingest.Numbered.range;
import static io.fdledger.cli.ingest.Numbered.upTo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.fdledger.cli.Await;
import io.fdledger.cli.Child;
import io.fdledger.cli.ExitCode;
import io.fdledger.cli.Invocation;
import io.fdledger.cli.embedded.EmbeddedBroker;
import io.fdledger.cli.ingest.Received.Arrivals;
import io.fdledger.ingest.ReadOptions;
import io.fdledger.ingest.Trace;
import io.fdledger.ingest.follow.LiveIngest;
import io.fdledger.ingest.follow.LiveOptions;
import io.fdledger.ingest.kafka.EventPublisher;
import io.fdledger.ingest.kafka.KafkaSettings;
import io.fdledger.ingest.kafka.Topic;
import io.fdledger.ingest.kafka.TopicSetup;
import io.fdledger.ingest.kafka.Topics;
import io.fdledger.schemas.event.Event;
import io.fdledger.schemas.event.StreamFact.Gap;
import io.fdledger.schemas.event.StreamId;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Recordings, followed files and pipes, through a real broker. */
class IngestIT {
    private static final Path EXAMPLE = Path.of("../examples/driver-bugs.ftrace");

    private static EmbeddedBroker broker;

    @TempDir
    private Path folder;

    private Path file;
    private KafkaSettings settings;
    private Received received;

    @BeforeAll
    static void startBroker(@TempDir Path data) {
        broker = EmbeddedBroker.start(data);
    }

    @AfterAll
    static void stopBroker() {
        broker.close();
    }

    @BeforeEach
    void makeTopic(TestInfo test) {
        file = folder.resolve("trace");
        settings = KafkaSettings.of(broker.bootstrapServers())
                .withTopics(Topics.prefixed(test.getTestMethod().orElseThrow().getName()))
                .withPartitions(1);
        TopicSetup.ensure(settings, Topic.EVENTS);
        received = new Received(settings, 1);
    }

    @AfterEach
    void closeConsumer() {
        received.close();
    }

    @Test
    void aRecordingSentTwiceArrivesOnceAndAChangedOneIsAnotherStream() throws IOException {
        Files.copy(EXAMPLE, file);
        List<Event> expected = eventsOf(file);

        assertThat(ingest(file).err())
                .matches("(?s).*as the stream trace@\\p{XDigit}{8}: " + expected.size() + " events.*");
        ingest(file);

        assertThat(received.await(stream -> stream.repeated == expected.size()).events)
                .isEqualTo(expected);
        append(file, "# one more line\n");
        ingest(file);
        assertThat(received.awaitAll(all -> all.size() == 2)).hasSize(2);
        assertThat(folder.resolve("state")).isEmptyDirectory();
    }

    @Test
    void aRecordingNeedsNoStateFolderButLiveInputDoes() throws IOException {
        Files.createFile(folder.resolve("state"));

        assertThat(ingest(EXAMPLE).exitCode()).isZero();
        assertThat(received.await(stream -> stream.cursor.ended()).events).isEqualTo(eventsOf(EXAMPLE));
        assertThat(ingest(EXAMPLE, "--follow"))
                .returns(ExitCode.FAILED, Invocation::exitCode)
                .extracting(Invocation::err)
                .asString()
                .contains("Choose another --state-dir");
    }

    @Test
    void aKernelTraceFollowedAcrossRestartsYieldsTheEventsOfTheWholeFile() throws Exception {
        byte[] text = Files.readAllBytes(EXAMPLE);
        List<Event> whole = eventsOf(EXAMPLE);
        for (int part = 0; part < 4; part++) {
            // The cuts fall within lines.
            Files.write(
                    file,
                    Arrays.copyOfRange(text, part * text.length / 4, (part + 1) * text.length / 4),
                    StandardOpenOption.CREATE,
                    StandardOpenOption.APPEND);
            long lines = Files.readString(file).lines().count();
            try (Follower unused = followFile()) {
                received.await(stream ->
                        stream.events.stream().anyMatch(event -> event.origin().line() >= lines - 5));
            }
        }
        try (Follower unused = followFile()) {
            Arrivals stream = received.await(s -> s.events.size() >= whole.size() - 1);

            assertThat(stream.events).isEqualTo(whole.subList(0, whole.size() - 1));
        }
    }

    @Test
    void rotationLosesNothingWhetherIngestIsRunningOrNot() throws Exception {
        append(file, HEADER + lines(0, 1000));
        try (Follower unused = followFile()) {
            received.await(upTo(1000));
            Files.move(file, folder.resolve("trace.1"));
            Files.createFile(file);
            append(
                    folder.resolve("trace.1"),
                    lines(1000, 1010) + lines(1010, 1011).substring(0, 9));
            append(file, lines(1010, 1020).substring(9));
            received.await(upTo(1020));
        }
        append(file, lines(1020, 1030));
        Files.move(folder.resolve("trace.1"), folder.resolve("trace.3"));
        Files.move(file, folder.resolve("trace.2"));
        append(folder.resolve("trace.1"), lines(1030, 1040));
        append(file, lines(1040, 1050));
        try (Follower unused = followFile()) {
            Arrivals stream = received.await(upTo(1050));

            assertThat(Numbered.in(stream)).isEqualTo(range(0, 1050));
            assertThat(stream.events)
                    .hasSize(1051)
                    .last()
                    .extracting(event -> event.origin().line())
                    .isEqualTo(1051L);
        }
    }

    @Test
    void truncationIsAGapEvenIfTheFileHasGrownPastItsOldSize() throws Exception {
        append(file, HEADER + lines(0, 10));
        try (Follower follower = followFile()) {
            received.await(upTo(10));
            Files.writeString(file, lines(100, 200));
            Arrivals stream = received.await(upTo(200));

            assertThat(Numbered.in(stream))
                    .isEqualTo(Stream.concat(range(0, 10).stream(), range(100, 200).stream())
                            .toList());
            assertThat(stream.facts(Gap.class)).extracting(Gap::cause).containsExactly(Gap.Cause.RESTART);
            follower.awaitNotice("truncated");
        }
    }

    @Test
    void afterCopyAndTruncateTheCopyIsFinishedAndTheWritersHoleIsSkipped() throws Exception {
        append(file, HEADER + lines(0, 10));
        try (Follower unused = followFile()) {
            received.await(upTo(10));
        }
        append(file, lines(10, 20));
        Files.copy(file, folder.resolve("trace.1"));
        Files.writeString(file, "\0".repeat((int) Files.size(file)) + lines(20, 30));
        try (Follower unused = followFile()) {
            Arrivals stream = received.await(upTo(30));

            assertThat(Numbered.in(stream)).isEqualTo(range(0, 30));
            assertThat(stream.facts(Gap.class)).hasSize(1);
        }
    }

    @Test
    void aNewRecordingInTheFileIsANewStreamNamedByItsHostAndBoot() throws Exception {
        String opening = "# fdledger: format 1\n# fdledger: host vm1\n# fdledger: boot %s-4000\n" + HEADER;
        append(file, opening.formatted("aaaaaaaa") + lines(0, 5));
        try (Follower unused = followFile()) {
            received.await(upTo(5));
            Files.writeString(file, opening.formatted("bbbbbbbb") + lines(0, 7));
            List<Arrivals> streams = received.awaitAll(all -> all.stream().anyMatch(upTo(7)));

            assertThat(received.streams.keySet())
                    .extracting(StreamId::name)
                    .containsExactly("vm1@aaaaaaaa", "vm1@bbbbbbbb");
            assertThat(streams).extracting(stream -> stream.cursor.ended()).containsExactly(true, false);
        }
    }

    @Test
    void aRecordingThatBeganAndWasRotatedWhileIngestWasDownIsSentWhole() throws Exception {
        String opening = "# fdledger: format 1\n" + HEADER;
        append(file, opening + lines(0, 5));
        try (Follower unused = followFile()) {
            received.await(upTo(5));
        }
        Files.move(file, folder.resolve("trace.2"));
        append(folder.resolve("trace.1"), opening + lines(10, 20));
        append(file, lines(20, 30));
        try (Follower unused = followFile()) {
            assertThat(received.awaitAll(all -> all.stream().anyMatch(upTo(30))))
                    .extracting(Numbered::in)
                    .containsExactly(range(0, 5), range(10, 30));
        }
    }

    @Test
    void aQuietFileTicksAndCannotBeFollowedTwice() throws Exception {
        try (Follower follower = followFile()) {
            follower.awaitNotice("does not exist yet");
            append(file, "starting up\n");
            follower.awaitNotice("in no format");
            append(file, HEADER + lines(0, 5));

            assertThat(received.await(stream -> stream.ticks.size() >= 3).ticks)
                    .isSorted()
                    .last()
                    .matches(time -> time >= 300_000_000);
            Invocation second = ingest(file, "--follow");
            assertThat(second.exitCode()).isEqualTo(ExitCode.BAD_USAGE_OR_INPUT);
            assertThat(second.err()).contains("Another ingest is already sending");
        }
    }

    @Test
    void aPipeGoesOnAfterARestartWithAGapAndInItsPartitionThoughMoreWereAdded() throws Exception {
        Pipe pipe = Pipe.open();
        try (Follower first = follow("vm1", ingest -> ingest.run("a pipe", Channels.newInputStream(pipe.source())));
                OutputStream out = Channels.newOutputStream(pipe.sink());
                Admin admin = Admin.create(settings.admin())) {
            out.write((HEADER + lines(0, 10)).getBytes(StandardCharsets.UTF_8));
            received.await(upTo(10));
            admin.createPartitions(Map.of(settings.topics().events(), NewPartitions.increaseTo(24)))
                    .all()
                    .get();
            out.write(lines(10, 20).getBytes(StandardCharsets.UTF_8));
            received.await(upTo(20));
            // Stopped while the pipe is still open.
            first.close();
        }
        byte[] rest = (HEADER + lines(30, 40)).getBytes(StandardCharsets.UTF_8);
        try (Follower second = follow("vm1", ingest -> ingest.run("a pipe", new ByteArrayInputStream(rest)))) {
            second.awaitEnd();
        }

        // Only the first partition is being read.
        Arrivals stream = received.await(s -> s.cursor.ended());
        assertThat(Numbered.in(stream)).hasSize(30);
        assertThat(stream.facts(Gap.class)).extracting(Gap::cause).containsExactly(Gap.Cause.RESTART);
        assertThat(folder.resolve("state")).isEmptyDirectory();
    }

    @Test
    void aNamedPipeOfBareKernelLinesIsSentAsItComesAndEndsWithItsWriter() throws Exception {
        // The kernel's trace_pipe has no opening comments.
        List<String> lines = Files.readAllLines(EXAMPLE).stream()
                .filter(line -> !line.startsWith("#"))
                .toList();
        Path saved = Files.write(folder.resolve("saved"), lines);
        Child.program(folder, "mkfifo", file).succeeds();

        try (Follower follower = followFile()) {
            try (OutputStream out = Files.newOutputStream(file)) {
                Files.copy(saved, out);
                assertThat(received.await(stream -> !stream.ticks.isEmpty())
                                .cursor
                                .ended())
                        .isFalse();
            }
            follower.awaitEnd();
        }

        assertThat(received.await(stream -> stream.cursor.ended()).events)
                .extracting(Event::fact)
                .isEqualTo(eventsOf(saved).stream().map(Event::fact).toList());
    }

    @Test
    void aNamedPipeThatIsMadeLaterIsFollowed() throws Exception {
        try (Follower follower = followFile()) {
            follower.awaitNotice("does not exist yet");
            Child.program(folder, "mkfifo", file).succeeds();
            append(folder.resolve("text"), HEADER + lines(0, 10));
            Child.program(folder, "cp", "text", file).succeeds();
            follower.awaitEnd();
        }

        assertThat(Numbered.in(received.await(stream -> stream.cursor.ended()))).isEqualTo(range(0, 10));
    }

    @Test
    void aNamedPipeWithNoWriterDoesNotHoldUpAStop() throws Exception {
        Child.program(folder, "mkfifo", file).succeeds();
        try (Follower follower = followFile()) {
            Await.until(
                    "a reader",
                    () -> Thread.getAllStackTraces().keySet().stream()
                            .anyMatch(thread -> thread.getName().equals("fdledger-pipe")));
            assertThat(follower.notices).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {-240, 2})
    void eventsBearTheBrokersTimeHoweverManyHoursTheirHostIsOff(long hours) throws Exception {
        long before = System.currentTimeMillis();

        assertThat(sendWithClockOff(Topic.EVENTS, hours)).isBetween(before, System.currentTimeMillis());
    }

    @Test
    void aTopicThatGoesByTheSendersClockSaysWhenThatIsWrong() {
        TopicSetup.ensure(settings, Topic.REJECTS);

        assertThat(settings.explain(catchThrowable(() -> sendWithClockOff(Topic.REJECTS, 2))))
                .hasMessageContaining("this machine's clock");
    }

    @Test
    void whatCannotBeFollowedIsRefused() throws IOException {
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(file))) {
            Files.copy(EXAMPLE, out);
        }

        assertThat(List.of(
                        ingest(file, "--follow"),
                        ingest(folder, "--follow"),
                        ingest(folder.resolve("no/trace"), "--follow")))
                .allMatch(run -> run.exitCode() == ExitCode.BAD_USAGE_OR_INPUT)
                .extracting(Invocation::err)
                .satisfiesExactly(
                        err -> assertThat(err).contains("only plain text can be followed"),
                        err -> assertThat(err).contains("is a folder"),
                        err -> assertThat(err).contains("does not exist"));
    }

    /** Returns the time that the record has in the topic. */
    private long sendWithClockOff(Topic topic, long hours) throws Exception {
        long clock = System.currentTimeMillis() + TimeUnit.HOURS.toMillis(hours);
        var record = new ProducerRecord<>(settings.topics().name(topic), 0, clock, "key", "value");
        try (var producer = new KafkaProducer<>(settings.producer(), new StringSerializer(), new StringSerializer())) {
            return producer.send(record).get().timestamp();
        }
    }

    private Follower followFile() {
        return follow(null, ingest -> ingest.run(file.toString()));
    }

    private Follower follow(String name, Consumer<LiveIngest> run) {
        LiveOptions options = new LiveOptions(name, ReadOptions.DEFAULTS, folder.resolve("state"));
        return new Follower(settings, EventPublisher.DEFAULT_BUFFER_BYTES, options, run);
    }

    private Invocation ingest(Object... arguments) {
        Stream<Object> common = Stream.of(
                "ingest",
                "--bootstrap-server",
                broker.bootstrapServers(),
                "--events-topic",
                settings.topics().events(),
                "--state-dir",
                folder.resolve("state"),
                "--max-record-bytes",
                8192);
        return Invocation.of(Stream.concat(common, Arrays.stream(arguments)).toArray());
    }

    static List<Event> eventsOf(Path file) {
        List<Event> events = new ArrayList<>();
        try (Trace trace = Trace.open(file.toString(), ReadOptions.DEFAULTS)) {
            trace.read(events::add);
        }
        return events;
    }
}
