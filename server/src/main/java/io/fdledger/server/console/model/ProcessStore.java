package io.fdledger.server.console.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fdledger.schemas.result.StreamStatus.ProcessLoad;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/** The processes that statuses list, the nearest to its limit first, and their counts over time. */
public final class ProcessStore {
    static final int MAX_SAMPLES = 400;

    private static final double MAX_PARTS_PER_BILLION = 9e15;

    private final Handle db;

    private record Stored(boolean listed, @Nullable String comm, int samples, String json) {}

    public ProcessStore(Handle db) {
        this.db = db;
    }

    /** Takes a status's processes in place of those that the stream listed before. */
    void put(String stream, long time, JsonNode processes) {
        Map<Integer, Stored> known = db.select(
                        "SELECT pid, position IS NOT NULL, comm, samples, json FROM processes WHERE stream = ?", stream)
                .reduceResultSet(new HashMap<>(), (all, row, context) -> {
                    all.put(
                            row.getInt(1),
                            new Stored(row.getBoolean(2), row.getString(3), row.getInt(4), row.getString(5)));
                    return all;
                });
        for (JsonNode process : processes) {
            ObjectNode named = JsonTrees.object().put("stream", stream).setAll((ObjectNode) process);
            Stored old = known.remove(process.path("pid").asInt());
            if (old == null || !old.listed() || !old.json().equals(named.toString())) {
                update(stream, time, named, old);
            }
        }
        known.forEach((pid, old) -> {
            if (old.listed()) {
                db.execute(
                        "UPDATE processes SET position = NULL, changed = ? WHERE stream = ? AND pid = ?",
                        time,
                        stream,
                        pid);
            }
        });
    }

    void deleteAll(String stream) {
        db.execute("DELETE FROM samples WHERE stream = ?", stream);
        db.execute("DELETE FROM processes WHERE stream = ?", stream);
    }

    /** Forgets the processes that no status has listed since this time. */
    void expire(long before) {
        String expired = " FROM processes WHERE position IS NULL AND changed < ?";
        db.execute("DELETE FROM samples WHERE (stream, pid) IN (SELECT stream, pid" + expired + ")", before);
        db.execute("DELETE" + expired, before);
    }

    /** The processes of one stream, or of all that are alive. */
    public ObjectNode list(@Nullable String stream, long silentBefore, PageRequest page) {
        ListQuery query = new ListQuery("processes", page)
                .where("processes.position IS NOT NULL")
                .searching(
                        "stream || ' ' || pid || ' ' || coalesce(comm, '') || ' ' || coalesce(json ->> 'workload', '')")
                .where("stream = ?", stream);
        if (stream == null) {
            query.where("EXISTS (SELECT 1 FROM streams WHERE streams.position = stream AND "
                    + StatusStore.State.ALIVE.condition(silentBefore) + ")");
        }
        return query.inTextOrder(db);
    }

    /** A process as it was last listed, with its samples; null if it has none. */
    public @Nullable ObjectNode history(String stream, int pid) {
        ObjectNode process = db.select("""
                        SELECT processes.json, processes.position IS NOT NULL, changed, last_batch
                        FROM processes JOIN streams ON streams.position = stream WHERE stream = ? AND pid = ?""", stream, pid)
                .map((row, context) -> JsonTrees.parse(row.getString(1))
                        .put("listed", row.getBoolean(2))
                        .put("until", JsonTrees.time(row.getLong(row.getBoolean(2) ? 4 : 3))))
                .findOne()
                .orElse(null);
        if (process != null) {
            ArrayNode samples = process.putArray("samples");
            db.select("SELECT json FROM samples WHERE stream = ? AND pid = ? ORDER BY time", stream, pid)
                    .mapTo(String.class)
                    .forEach(sample -> samples.add(JsonTrees.parse(sample)));
        }
        return process;
    }

    private void update(String stream, long time, ObjectNode process, @Nullable Stored old) {
        int pid = process.path("pid").asInt();
        String comm = process.path("comm").textValue();
        int samples = old == null ? 0 : old.samples();
        if (old != null && !old.listed() && !Objects.equals(old.comm(), comm)) {
            // The pid has been reused.
            db.execute("DELETE FROM samples WHERE stream = ? AND pid = ?", stream, pid);
            samples = 0;
        }
        if (samples >= MAX_SAMPLES) {
            samples -= thin(stream, pid);
        }
        ObjectNode sample = JsonTrees.object().put("time", JsonTrees.time(time));
        sample.setAll(process.deepCopy().retain("open", "sites"));
        db.execute("REPLACE INTO samples VALUES (?, ?, ?, ?)", stream, pid, time, sample.toString());
        db.execute(
                "REPLACE INTO processes VALUES (?, ?, ?, ?, ?, ?, ?)",
                stream,
                pid,
                position(process),
                comm,
                time,
                samples + 1,
                process.toString());
    }

    /** Cuts the time that the samples cover into equal parts, and keeps the first sample of each. */
    private int thin(String stream, int pid) {
        return db.execute("""
                DELETE FROM samples WHERE stream = ? AND pid = ? AND time NOT IN (
                  SELECT min(time) FROM (
                    SELECT time, (time - min(time) OVER ()) * ? / (max(time) OVER () - min(time) OVER () + 1) AS part
                    FROM samples WHERE stream = ? AND pid = ?)
                  GROUP BY part)""", stream, pid, MAX_SAMPLES / 2, stream, pid);
    }

    /** Text that sorts the fullest table first. */
    private static String position(JsonNode process) {
        double share = process.path("open").asDouble()
                / Math.max(1, process.path("limit").asLong(ProcessLoad.USUAL_LIMIT));
        long rank = (long) (MAX_PARTS_PER_BILLION - Math.min(share * 1e9, MAX_PARTS_PER_BILLION));
        return String.format(
                Locale.ROOT,
                "%016d-%d-%s",
                rank,
                process.path("pid").asInt(),
                process.path("stream").asText());
    }
}
