package dev.granary.pick.internal.database;

import com.fasterxml.jackson.core.JsonParser;
import com.google.common.collect.Iterables;
import com.google.common.collect.Iterators;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Resources;
import dev.granary.internal.check.Keys;
import dev.granary.pick.Revision;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.JsonValues;
import dev.granary.query.Sort;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Look-ups by uuid at one moment: types, sids, reverse links, sheets and history. */
public final class ItemLookups {
  private static final Table REVISION =
      Table.of("sheets")
          .column("sid", ColumnType.LONG)
          .column("name", ColumnType.TEXT)
          .column("written", ColumnType.TIMESTAMP)
          .column("properties", ColumnType.TEXT);
  private static final int BATCH = 10_000;

  private final ItemSession moment;
  private final ItemMapper mapper;

  public ItemLookups(ItemSession moment) {
    this.moment = moment;
    this.mapper = ItemMapper.MAPPERS.on(moment.connection());
  }

  /** The type of an item that exists or has a history. */
  public Optional<ItemType> type(UUID uuid) {
    return mapper.resources(ItemTable.array(List.of(uuid))).stream()
        .findFirst()
        .flatMap(resource -> moment.schema().find(resource.type()));
  }

  public ItemType known(UUID uuid) {
    return type(uuid).orElseThrow(() -> noSuchItem(uuid));
  }

  /** The type of an item that exists. */
  public ItemType existing(UUID uuid) {
    return type(uuid)
        .filter(type -> !mapper.sids(type.id(), ItemTable.array(List.of(uuid))).isEmpty())
        .orElseThrow(() -> noSuchItem(uuid));
  }

  public Map<UUID, Long> sids(Collection<UUID> uuids) {
    Map<UUID, Long> found = new HashMap<>();
    for (List<UUID> batch : Iterables.partition(uuids, BATCH)) {
      mapper.resources(ItemTable.array(batch)).stream()
          .filter(resource -> moment.schema().find(resource.type()).isPresent())
          .collect(
              Collectors.groupingBy(
                  ItemMapper.Resource::type,
                  Collectors.mapping(ItemMapper.Resource::uuid, Collectors.toList())))
          .forEach(
              (type, own) ->
                  mapper
                      .sids(type, ItemTable.array(own))
                      .forEach(item -> found.put(UUID.fromString(item.uuid()), item.sid())));
    }
    Map<UUID, Long> ordered = new LinkedHashMap<>();
    uuids.stream().filter(found::containsKey).forEach(uuid -> ordered.put(uuid, found.get(uuid)));
    return Collections.unmodifiableMap(ordered);
  }

  public Map<String, Json> sheets(UUID uuid) {
    Map<String, Json> sheets = new LinkedHashMap<>();
    mapper
        .sheets(uuid.toString())
        .forEach(sheet -> sheets.put(sheet.name(), Json.parse(sheet.properties())));
    return Collections.unmodifiableMap(sheets);
  }

  public Stream<Revision> history(UUID uuid) {
    ItemType type = known(uuid);
    if (type.isResident()) {
      throw SnapshotPoint.noHistory(type);
    }
    Sql sql =
        Sql.of(
                "SELECT sid, name, written, properties FROM _granary.sheets WHERE type = "
                    + type.id()
                    + " AND uuid = ")
            .value(ColumnType.UUID, uuid)
            .append(" ORDER BY sid");
    return moment
        .connection()
        .query(sql, RowReader.of(REVISION, REVISION.shape()))
        .map(
            row -> {
              String sheet = row.require("name", String.class);
              return new Revision(
                  row.require("sid", Long.class),
                  sheet,
                  row.require("written", Instant.class),
                  Optional.ofNullable(row.get("properties", String.class))
                      .map(text -> sheet.isEmpty() ? byColumn(type, text) : Json.parse(text)));
            });
  }

  /** An item that refers to another. */
  public record Referrer(ItemType type, Reference reference, StoredItem item) {}

  /** Returns the items that refer to one, sorted by table and key. A deleted item has none. */
  public Stream<Referrer> referrers(UUID uuid) {
    ItemType type = known(uuid);
    Row row;
    try (Stream<StoredItem> found = moment.reads().anchors(type, uuid)) {
      row = found.findFirst().map(StoredItem::row).orElse(null);
    }
    if (row == null) {
      return Stream.empty();
    }
    List<Stream<StoredItem>> opened = new ArrayList<>();
    Iterator<Iterator<Referrer>> each =
        Iterators.transform(
            moment.schema().incoming(type).iterator(),
            relation -> {
              Key values = Keys.values(row, relation.reference().targetColumns());
              Table source = relation.source().table();
              Stream<StoredItem> items =
                  values == null
                      ? Stream.empty()
                      : moment
                          .reads()
                          .select(
                              relation.source(),
                              new Selection(
                                  source,
                                  Row.Shape.of(source.keyColumns()),
                                  Keys.matching(relation.reference().columns(), values),
                                  source.keyColumns().stream().map(Sort::asc).toList(),
                                  0,
                                  OptionalLong.empty()));
              opened.add(items);
              return items
                  .map(item -> new Referrer(relation.source(), relation.reference(), item))
                  .iterator();
            });
    return Resources.stream(Iterators.concat(each), () -> opened.forEach(Stream::close));
  }

  private static Json byColumn(ItemType type, String sheet) {
    Map<String, @Nullable Object> named = new HashMap<>();
    try (JsonParser in = JsonValues.FACTORY.createParser(sheet)) {
      in.nextToken();
      for (String field = in.nextFieldName(); field != null; field = in.nextFieldName()) {
        in.nextToken();
        named.put(type.nameOf(field), JsonValues.read(in, ColumnType.JSON));
      }
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return Json.of(named);
  }

  private static NotFoundException noSuchItem(UUID uuid) {
    return new NotFoundException("There is no item " + uuid + ".");
  }
}
