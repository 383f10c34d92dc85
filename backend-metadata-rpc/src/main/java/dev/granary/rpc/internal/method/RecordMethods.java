package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.DATABASE;
import static dev.granary.rpc.internal.method.Params.PAGE;
import static dev.granary.rpc.internal.method.Params.TABLE;
import static dev.granary.rpc.internal.protocol.Param.optional;
import static dev.granary.rpc.internal.protocol.Param.required;

import dev.granary.rpc.internal.protocol.Param;
import java.util.List;

/** {@code records.*}. */
final class RecordMethods {
  private static final Param KEY = required("key", "Key", "");

  private RecordMethods() {}

  static List<Method> all() {
    return List.of(
        named("records.list", "Reads a page of a table or view.")
            .takes(DATABASE, TABLE)
            .takes(PAGE)
            .takes(
                optional(
                    "previews",
                    "boolean|object",
                    "Whether to preview the rows referred to. An object also chooses their columns,"
                        + " as in `{\"album_id\": [\"title\"]}`."))
            .gives("Page")
            .reads(
                (functions, call) -> functions.listRecords(call.tableJson(), call.optionsJson())),
        named("records.get", "Reads one row.")
            .takes(DATABASE, TABLE, KEY)
            .gives("Record")
            .reads((functions, call) -> functions.getRecord(call.tableJson(), call.json("key"))),
        named("records.add", "Inserts rows, all or none, and returns them as stored.")
            .takes(
                DATABASE,
                TABLE,
                required(
                    "records",
                    "Record[]",
                    "A column that is left out takes its default. A value for a computed column is"
                        + " ignored, and one for an identity column is kept."))
            .gives("Record[]")
            .writes(
                (functions, call) -> functions.addRecords(call.tableJson(), call.json("records"))),
        named("records.patch", "Changes one row, and returns it.")
            .takes(
                DATABASE,
                TABLE,
                KEY,
                required(
                    "changes",
                    "Record",
                    "Values for computed and `GENERATED ALWAYS` identity columns are ignored. At"
                        + " least one other column must be named."),
                optional("only_if", "Filter", "It is a conflict if the row no longer meets this."))
            .gives("Record")
            .writes(
                (functions, call) ->
                    functions.patchRecord(
                        call.tableJson(),
                        call.json("key"),
                        call.json("changes"),
                        call.jsonOrNull("only_if"))),
        named("records.delete", "Deletes rows, all or none, and returns how many there were.")
            .takes(DATABASE, TABLE, required("keys", "Key[]", ""))
            .gives("integer")
            .writes(
                (functions, call) -> functions.deleteRecords(call.tableJson(), call.json("keys"))));
  }
}
