package dev.granary.rpc.internal.method;

import dev.granary.rpc.internal.protocol.Param;
import java.util.List;

/** The parameters that many methods have. */
final class Params {
  static final Param DATABASE = Param.required("database", "integer", "The configured one is 1.");
  static final Param SCHEMA = Param.required("schema", "SchemaRef", "");
  static final Param TABLE = Param.required("table", "TableRef", "");
  static final Param ID = Param.required("id", "integer", "");
  static final Param NAME = Param.required("name", "string", "");
  static final Param DESCRIPTION = Param.optional("description", "string", "");
  static final Param CASCADE =
      Param.optional("cascade", "boolean", "Whether to delete what depends on it too.");
  static final Param EXPIRES =
      Param.optional("expires", "string", "A time in ISO 8601; by default never.");
  static final Param LIMIT = Param.optional("limit", "integer", "From 1 to 10000; by default 100.");
  static final Param OFFSET = Param.optional("offset", "integer", "Rows to pass over.");

  static final List<Param> PAGE =
      List.of(
          Param.optional("filter", "Filter", ""),
          Param.optional("sort", "Sort[]", ""),
          LIMIT,
          Param.optional(
              "cursor", "string", "The `next` of the page before, in place of an offset."),
          OFFSET,
          Param.optional("columns", "ColumnRef[]", "By default all that the caller may read."),
          Param.optional("group", "ColumnRef[]", "Sorts by these first, and reports the groups."),
          Param.optional("count", "boolean", "Whether to count all the rows that match."));

  private Params() {}
}
