package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.DATABASE;
import static dev.granary.rpc.internal.method.Params.NAME;
import static dev.granary.rpc.internal.method.Params.TABLE;
import static dev.granary.rpc.internal.protocol.Param.required;

import dev.granary.rpc.internal.protocol.Param;
import java.util.List;

/** {@code constraints.*}. Each change returns all the table's constraints. */
final class ConstraintMethods {
  private static final Param CONSTRAINT =
      required("constraint", "integer|string", "Its oid or name.");

  private ConstraintMethods() {}

  static List<Method> all() {
    return List.of(
        named("constraints.list", "Lists a table's constraints and indexes.")
            .takes(DATABASE, TABLE)
            .gives("Constraint[]")
            .reads((functions, call) -> functions.listConstraints(call.tableJson())),
        named("constraints.add", "Adds constraints or indexes, and returns all.")
            .takes(DATABASE, TABLE, required("constraints", "ConstraintDefinition[]", ""))
            .gives("Constraint[]")
            .writes(
                (functions, call) ->
                    functions.addConstraints(call.tableJson(), call.json("constraints"))),
        named("constraints.patch", "Renames one, and returns all.")
            .takes(DATABASE, TABLE, CONSTRAINT, NAME)
            .gives("Constraint[]")
            .writes(
                (functions, call) ->
                    functions.renameConstraint(
                        call.tableJson(), call.json("constraint"), call.text("name"))),
        named("constraints.delete", "Drops one, and returns the rest.")
            .takes(DATABASE, TABLE, CONSTRAINT)
            .gives("Constraint[]")
            .writes(
                (functions, call) ->
                    functions.deleteConstraint(call.tableJson(), call.json("constraint"))));
  }
}
