package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.DATABASE;
import static dev.granary.rpc.internal.method.Params.LIMIT;
import static dev.granary.rpc.internal.method.Params.NAME;
import static dev.granary.rpc.internal.method.Params.OFFSET;
import static dev.granary.rpc.internal.method.Params.PAGE;
import static dev.granary.rpc.internal.method.Params.SCHEMA;
import static dev.granary.rpc.internal.protocol.Param.optional;
import static dev.granary.rpc.internal.protocol.Param.required;

import com.google.common.primitives.Ints;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.protocol.Param;
import java.util.List;

/** {@code snapshots.*}. */
final class SnapshotMethods {
  private static final Param COPY = required("table", "string", "Its name in the snapshot.");
  private static final int DEFAULT_LIMIT = 100;

  private SnapshotMethods() {}

  static List<Method> all() {
    return List.of(
        named("snapshots.list", "Lists a schema's snapshots, oldest first.")
            .takes(DATABASE, SCHEMA)
            .gives("Snapshot[]")
            .reads((functions, call) -> functions.listSnapshots(call.json("schema"))),
        named(
                "snapshots.add",
                "Copies every table of a schema. The role must be able to read them all, and to"
                    + " create schemas.")
            .takes(DATABASE, SCHEMA, NAME)
            .gives("Snapshot")
            .by(
                call ->
                    JsonNodes.raw(
                        call.database().addSnapshot(call.json("schema"), call.text("name")))),
        named(
                "snapshots.tables",
                "Lists the tables that the caller may read in a snapshot, as {name, columns}.")
            .takes(DATABASE, SCHEMA, NAME)
            .gives("object[]")
            .reads(
                (functions, call) ->
                    functions.listSnapshotTables(call.json("schema"), call.text("name"))),
        named("snapshots.records", "Reads a page of a table in a snapshot.")
            .takes(DATABASE, SCHEMA, NAME, COPY)
            .takes(PAGE)
            .gives("Page")
            .reads(
                (functions, call) ->
                    functions.listSnapshotRecords(
                        call.json("schema"),
                        call.text("name"),
                        call.text("table"),
                        call.optionsJson())),
        named("snapshots.diff", "Lists the rows of a table that have changed since a snapshot.")
            .takes(
                DATABASE,
                SCHEMA,
                NAME,
                COPY,
                optional("to", "string", "A later snapshot; by default now."),
                LIMIT,
                OFFSET)
            .gives("Change[]")
            .reads(
                (functions, call) ->
                    functions.diffSnapshot(
                        call.json("schema"),
                        call.text("name"),
                        call.text("table"),
                        call.textOrNull("to"),
                        Ints.saturatedCast(call.get("limit").asLong(DEFAULT_LIMIT)),
                        call.get("offset").asLong())),
        named(
                "snapshots.restore",
                "Brings back its rows and definitions, and drops tables made since. For the role"
                    + " that made it, which must own the tables.")
            .takes(DATABASE, SCHEMA, NAME)
            .writes(
                (functions, call) ->
                    functions.restoreSnapshot(call.json("schema"), call.text("name"), null)),
        named("snapshots.delete", "Drops a snapshot. For the role that made it.")
            .takes(DATABASE, SCHEMA, NAME)
            .writes(
                (functions, call) ->
                    functions.deleteSnapshot(call.json("schema"), call.text("name"), null)));
  }
}
