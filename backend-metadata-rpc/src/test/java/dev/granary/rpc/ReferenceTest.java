package dev.granary.rpc;

import static dev.granary.rpc.Rig.each;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.rpc.internal.function.JsonNodes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;

/** Generates the reference page from the OpenRPC document. */
class ReferenceTest extends RigTest {
  private static final String UPDATE = "granary.update";

  private final StringBuilder page = new StringBuilder();

  @Test
  void thePageIsThatOfTheDocument() throws IOException {
    JsonNode document = JsonNodes.parse(rig.post(null, "rpc.discover", "[]").body()).get("result");
    page.append(
        """
        # JSON-RPC methods

        The methods of the [metadata-rpc](metadata-rpc.md) service. Parameters go by name, or by position in this order; `?` marks
        an optional one. This page is generated from `rpc.discover`, by running `ReferenceTest` with `-D%s=true`.
        """
            .formatted(UPDATE));
    methods(document.get("methods"));
    page.append("\n## Objects\n");
    document.at("/components/schemas").forEachEntry(this::object);
    page.append(
        "\n"
            + "## Errors\n\n"
            + "`data` has `kind`, `detail` and, where PostgreSQL refused, `sqlstate`. For a"
            + " constraint it has `table`, and `constraint` or `columns`.\n\n"
            + "| code | kind | means |\n"
            + "|---|---|---|\n");
    document
        .at("/components/errors")
        .forEachEntry(
            (kind, error) ->
                page.append(
                    "| %s | `%s` | %s |\n"
                        .formatted(error.get("code"), kind, error.get("message").asText())));
    Path file = Path.of(System.getProperty("granary.root"), "docs/rpc-methods.md");
    if (Boolean.getBoolean(UPDATE)) {
      Files.writeString(file, page);
    }

    assertThat(file)
        .content(UTF_8)
        .as("run this test with -D%s=true", UPDATE)
        .isEqualTo(page.toString());
    assertThat(document.findValuesAsText("$ref"))
        .allMatch(reference -> document.at(reference.substring(1)).isObject());
    assertThat(document.findValues("type"))
        .filteredOn(JsonNode::isTextual)
        .map(JsonNode::asText)
        .isSubsetOf("string", "integer", "number", "boolean", "object", "array", "null");
    document
        .get("methods")
        .forEach(
            method ->
                assertThat(each(method.get("params"), "required"))
                    .isSortedAccordingTo(Comparator.reverseOrder()));
  }

  private void methods(JsonNode methods) {
    String group = "";
    for (JsonNode method : methods) {
      String name = method.get("name").asText();
      String prefix = name.contains(".") ? name.substring(0, name.indexOf('.')) : "tables";
      if (!prefix.equals(group)) {
        group = prefix;
        page.append("\n## ").append(group).append("\n");
      }
      page.append(
          "\n**`%s`**(%s) → %s\n\n%s\n"
              .formatted(
                  name,
                  method
                      .get("params")
                      .valueStream()
                      .map(
                          param ->
                              param.get("name").asText()
                                  + (param.get("required").asBoolean() ? ": " : "?: ")
                                  + shape(param.get("schema")))
                      .collect(joining(", ")),
                  shape(method.at("/result/schema")),
                  method.get("summary").asText()));
      method
          .get("params")
          .valueStream()
          .filter(
              param ->
                  !param.get("description").asText().isEmpty()
                      && !param.get("name").asText().equals("database"))
          .forEach(
              param ->
                  page.append(
                      "- `%s`: %s\n"
                          .formatted(
                              param.get("name").asText(), param.get("description").asText())));
    }
  }

  private void object(String name, JsonNode schema) {
    page.append("\n### %s\n\n%s\n".formatted(name, schema.get("description").asText()));
    if (schema.has("properties")) {
      page.append("\n| member | type | |\n|---|---|---|\n");
      List<String> required = schema.path("required").valueStream().map(JsonNode::asText).toList();
      schema
          .get("properties")
          .forEachEntry(
              (member, property) ->
                  page.append(
                      "| `%s`%s | %s | %s |\n"
                          .formatted(
                              member,
                              required.contains(member) ? "" : "?",
                              shape(property),
                              property.path("description").asText())));
    }
  }

  private static String shape(JsonNode schema) {
    if (schema.has("items")) {
      return shape(schema.get("items")) + "[]";
    }
    if (schema.has("$ref")) {
      String name = schema.get("$ref").asText().replaceFirst(".*/", "");
      return "[%s](#%s)".formatted(name, name.toLowerCase(Locale.ROOT));
    }
    JsonNode type = schema.get("type");
    return type.isTextual()
        ? type.asText()
        : type.size() > 5
            ? "any"
            : type.valueStream().map(JsonNode::asText).collect(joining(" or "));
  }
}
