package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.protocol.Param.optional;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.files.internal.infer.TypeOptions;
import dev.granary.files.internal.load.ImportOptions;
import dev.granary.files.internal.read.ReadOptions;
import dev.granary.rpc.internal.protocol.Param;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** The parameters of {@code tables.import} that say how to read its file. */
final class FileParams {
  static final List<Param> ALL =
      List.of(
          optional(
              "key",
              "string[]",
              "By default the first column if it is unique and filled, and else a generated"
                  + " `_id`."),
          optional("text", "boolean", "Whether to infer no types."),
          optional(
              "type",
              "string[]",
              "Each as `COLUMN=TYPE`. This and the rest work as the options of `granary import`"
                  + " do."),
          optional("date_format", "string[]", ""),
          optional("decimal_mark", "string", ""),
          optional("encoding", "string", ""),
          optional("separator", "string", ""),
          optional("header_line", "integer", ""),
          optional("no_quotes", "boolean", ""),
          optional("sheet", "string", ""),
          optional("escape", "string", ""),
          optional("data_rows_only", "boolean", ""),
          optional("null", "string[]", ""));

  private static final Pattern OPTION =
      Pattern.compile(
          ALL.stream()
              .map(param -> param.name().replace('_', '-'))
              .collect(joining("|", "(?<=^| )--(", ")\\b")));

  private FileParams() {}

  static ImportOptions options(Call call) {
    ReadOptions reading =
        new ReadOptions(
            call.get("file").has("text")
                ? Optional.of(UTF_8)
                : text(call, "encoding").map(ReadOptions::encoding),
            text(call, "separator").map(ReadOptions::separator),
            call.has("header_line")
                ? Optional.of(call.get("header_line").asInt())
                : Optional.empty(),
            !call.flag("no_quotes"),
            text(call, "sheet"),
            Set.copyOf(texts(call, "null")),
            text(call, "escape").map(ReadOptions::backslashEscapes).orElse(false),
            call.flag("data_rows_only"));
    TypeOptions typing =
        new TypeOptions(
            call.flag("text") || call.has("target"),
            texts(call, "type"),
            texts(call, "date_format"),
            text(call, "decimal_mark"));
    return ImportOptions.DEFAULTS
        .withTable(Optional.of(call.text("name")), texts(call, "key"))
        .withReferences(false)
        .withReading(reading, typing);
  }

  /** The readers' messages name options of the command line, which here are parameters. */
  static String reworded(String message) {
    return OPTION
        .matcher(message)
        .replaceAll(option -> "`" + option.group(1).replace('-', '_') + "`");
  }

  private static Optional<String> text(Call call, String name) {
    return Optional.ofNullable(call.textOrNull(name));
  }

  private static List<String> texts(Call call, String name) {
    return call.get(name).valueStream().map(JsonNode::asText).toList();
  }
}
