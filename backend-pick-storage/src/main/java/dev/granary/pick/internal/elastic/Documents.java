package dev.granary.pick.internal.elastic;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Streams;
import dev.granary.Route;
import dev.granary.error.CorruptException;
import dev.granary.pick.Item;
import dev.granary.pick.View;
import dev.granary.pick.internal.database.StoredItem;
import dev.granary.pick.internal.type.CalculatedProperty;
import dev.granary.pick.internal.type.Field;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.JsonValues;
import dev.granary.pick.internal.type.Layout;
import dev.granary.pick.internal.type.ResolvedEmbed;
import dev.granary.pick.internal.view.RenderedView;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The documents of one type. Only {@code fields} is indexed; the rest is kept to be read back. A
 * deleted item leaves an empty document, whose version keeps any late write out.
 */
public final class Documents {
  public static final String UUID_FIELD = "uuid";
  public static final String TYPE_FIELD = "type";
  static final String PROPERTIES = "properties";
  static final String FIELDS = "fields";

  private static final String MAX_SID = "max_sid";
  private static final String WORDS = "_words";

  private final Layout layout;
  private final ItemType type;
  private final Row.Shape shape;
  private final List<List<String>> uniqueColumns;

  public Documents(Layout layout) {
    this.layout = layout;
    this.type = layout.type();
    this.shape = layout.shape();
    this.uniqueColumns = RenderedView.uniqueColumns(type.table());
  }

  public static byte[] tombstone() {
    return new byte[] {'{', '}'};
  }

  /** The name of a field's term in a query. */
  public static String term(Field field) {
    return FIELDS + "." + field.id();
  }

  /** The name of a text field's words in a query. */
  public static String words(Field field) {
    return term(field) + WORDS;
  }

  static String wordsId(Field field) {
    return field.id() + WORDS;
  }

  /** Whether a stored document says what a new one does. */
  public static boolean same(byte[] expected, ObjectNode stored) {
    try {
      return ((ObjectNode) Clients.JSON.readTree(expected))
          .without(MAX_SID)
          .equals(stored.without(MAX_SID));
    } catch (IOException unreadable) {
      return false;
    }
  }

  public byte[] write(RenderedView rendered, long maxSid) {
    StoredItem item = rendered.item();
    return JsonValues.bytes(
        out -> {
          out.writeStartObject();
          out.writeStringField(UUID_FIELD, item.uuid().toString());
          out.writeStringField(TYPE_FIELD, Integer.toString(type.id()));
          out.writeStringField("table", type.name());
          out.writeStringField("layout", layout.signature());
          out.writeNumberField("sid", item.sid());
          out.writeNumberField(MAX_SID, maxSid);
          out.writeFieldName(PROPERTIES);
          type.sheets().write(out, item.row(), column -> true);
          writeLinks(out, rendered.links());
          writeUniqueKeys(out, item.row());
          out.writeObjectFieldStart("embedded");
          writeNodes(out, rendered.view(), layout.nodes());
          for (CalculatedProperty calculated : type.calculated()) {
            writeCell(out, rendered.view(), calculated.name(), calculated.type());
          }
          out.writeEndObject();
          writeFields(out, rendered.view());
          out.writeEndObject();
        });
  }

  /** The columns of a document's item; empty for a tombstone. */
  public Optional<Row> row(ObjectNode source) {
    return Optional.ofNullable(source.get(PROPERTIES))
        .map(properties -> type.sheets().read(properties.traverse()));
  }

  /** Whether a document was written under the type's present layout. */
  public boolean fits(ObjectNode source) {
    return source.path("layout").asText().equals(layout.signature());
  }

  /**
   * A document of an earlier layout gives a view in which nothing is linked, embedded or
   * calculated.
   */
  public Optional<View> view(ObjectNode source, Route route) {
    return row(source)
        .map(
            row -> {
              JsonNode present = fits(source) ? source : Clients.JSON.createObjectNode();
              JsonNode embedded = present.path("embedded");
              List<@Nullable Object> values = new ArrayList<>(row.asMap().values());
              layout.nodes().forEach(node -> values.add(read(embedded.path(node.name()), node)));
              type.calculated()
                  .forEach(
                      calculated ->
                          values.add(read(embedded.path(calculated.name()), calculated.type())));
              List<Item.Link> links =
                  Streams.stream(present.path("links"))
                      .map(
                          link ->
                              new Item.Link(
                                  Streams.stream(link.path("columns"))
                                      .map(JsonNode::asText)
                                      .toList(),
                                  link.path("table").asText(),
                                  UUID.fromString(link.path(UUID_FIELD).asText())))
                      .toList();
              StoredItem item =
                  new StoredItem(
                      UUID.fromString(source.path(UUID_FIELD).asText()),
                      source.path("sid").asLong(),
                      row);
              return new RenderedView(item, links, shape.row(values.toArray()))
                  .toView(type, source.path(MAX_SID).asLong(), route);
            });
  }

  private static void writeLinks(JsonGenerator out, List<Item.Link> links) throws IOException {
    out.writeArrayFieldStart("links");
    for (Item.Link link : links) {
      out.writeStartObject();
      out.writeFieldName("columns");
      out.writeArray(link.columns().toArray(String[]::new), 0, link.columns().size());
      out.writeStringField("table", link.table());
      out.writeStringField(UUID_FIELD, link.uuid().toString());
      out.writeEndObject();
    }
    out.writeEndArray();
  }

  private void writeUniqueKeys(JsonGenerator out, Row row) throws IOException {
    out.writeArrayFieldStart("unique_keys");
    for (List<String> columns : uniqueColumns) {
      if (row.hasValues(columns)) {
        out.writeStartObject();
        writeCells(out, row, type.table(), columns);
        out.writeEndObject();
      }
    }
    out.writeEndArray();
  }

  private static void writeNodes(JsonGenerator out, Row row, List<ResolvedEmbed> nodes)
      throws IOException {
    for (ResolvedEmbed node : nodes) {
      out.writeFieldName(node.name());
      if (node.reverse()) {
        out.writeStartArray();
      } else if (row.get(node.name()) == null) {
        out.writeNull();
      }
      for (Row embedded : row.linked(node.name())) {
        out.writeStartObject();
        writeCells(out, embedded, node.type().table(), node.shown());
        writeNodes(out, embedded, node.nodes());
        out.writeEndObject();
      }
      if (node.reverse()) {
        out.writeEndArray();
      }
    }
  }

  private static void writeCells(JsonGenerator out, Row row, Table table, List<String> columns)
      throws IOException {
    for (String column : columns) {
      writeCell(out, row, column, table.column(column).type());
    }
  }

  private static void writeCell(JsonGenerator out, Row row, String name, ColumnType columnType)
      throws IOException {
    Object value = row.get(name);
    if (value != null) {
      out.writeFieldName(name);
      JsonValues.write(out, columnType, value);
    }
  }

  private void writeFields(JsonGenerator out, Row view) throws IOException {
    out.writeObjectFieldStart(FIELDS);
    List<Object> values = new ArrayList<>();
    for (Field field : layout.fields()) {
      values.clear();
      collect(view, field.path(), 0, values);
      if (field.type() == ColumnType.TEXT) {
        writeValues(out, wordsId(field), values);
      }
      values.replaceAll(value -> Terms.of(field.type(), value));
      writeValues(out, field.id(), values);
    }
    out.writeEndObject();
  }

  private static void writeValues(JsonGenerator out, String name, List<Object> values)
      throws IOException {
    if (values.isEmpty()) {
      return;
    }
    out.writeFieldName(name);
    if (values.size() > 1) {
      out.writeStartArray();
    }
    for (Object value : values) {
      JsonValues.write(out, ColumnType.TEXT, value);
    }
    if (values.size() > 1) {
      out.writeEndArray();
    }
  }

  private static void collect(
      @Nullable Object value, List<String> path, int depth, List<Object> values) {
    if (value instanceof Row row) {
      collect(row.get(path.get(depth)), path, depth + 1, values);
    } else if (value instanceof List<?> rows) {
      rows.forEach(row -> collect(row, path, depth, values));
    } else if (value != null) {
      values.add(value);
    }
  }

  private static @Nullable Object read(JsonNode json, ResolvedEmbed node) {
    if (node.reverse()) {
      Row.Shape rowShape = node.shape();
      return Streams.stream(json).map(child -> readRow(child, node, rowShape)).toList();
    }
    return json.isObject() ? readRow(json, node, node.shape()) : null;
  }

  private static Row readRow(JsonNode json, ResolvedEmbed node, Row.Shape rowShape) {
    List<@Nullable Object> values = new ArrayList<>();
    node.shown()
        .forEach(
            column ->
                values.add(read(json.path(column), node.type().table().column(column).type())));
    node.nodes().forEach(below -> values.add(read(json.path(below.name()), below)));
    return rowShape.row(values.toArray());
  }

  private static @Nullable Object read(JsonNode json, ColumnType columnType) {
    if (json.isMissingNode()) {
      return null;
    }
    try (JsonParser in = json.traverse()) {
      in.nextToken();
      return JsonValues.read(in, columnType);
    } catch (IOException | NumberFormatException wrong) {
      throw new CorruptException(
          "A document was changed from outside. Run `granary pick verify --repair`.");
    }
  }
}
