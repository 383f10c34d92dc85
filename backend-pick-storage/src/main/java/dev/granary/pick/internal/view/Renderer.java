package dev.granary.pick.internal.view;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.check.Keys;
import dev.granary.pick.Item;
import dev.granary.pick.internal.database.ItemReads;
import dev.granary.pick.internal.database.StoredItem;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Layout;
import dev.granary.pick.internal.type.ResolvedEmbed;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Builds the views of one type at one moment, with one read for each step of a whole batch. */
public final class Renderer {
  /** The most items in one view. */
  private static final int EMBEDDED_ITEMS = 100_000;

  /** A batch that would hold more than about this many bytes is halved. */
  private static final long BATCH_LENGTH = 4 << 20;

  /** The most that a single view may hold. */
  private static final long VIEW_LENGTH =
      Math.min(256L << 20, Runtime.getRuntime().maxMemory() / 8);

  private static final int BATCH_ITEMS = 1_000;

  /** Takes the outcome for each item. */
  public interface Sink {
    void rendered(RenderedView item);

    void absent(UUID uuid);

    void failed(UUID uuid, GranaryException failure);
  }

  /** A row or a list of rows, and how many items it holds at any depth. */
  private record Part(@Nullable Object value, long items) {}

  private final ItemReads reads;
  private final Layout layout;
  private final ItemType type;
  private final Calculations calculations;
  private final Row.Shape shape;
  private long room;

  public Renderer(ItemReads reads, Layout layout, Calculations calculations) {
    this.reads = reads;
    this.layout = layout;
    this.type = layout.type();
    this.calculations = calculations;
    this.shape = layout.shape();
  }

  /** Builds any number of views in bounded memory. An item that fails holds up no other. */
  public void render(Iterator<UUID> uuids, Sink sink) {
    calculations
        .lack(type)
        .ifPresent(
            lack -> {
              throw lack;
            });
    Iterators.partition(uuids, BATCH_ITEMS).forEachRemaining(batch -> renderBatch(batch, sink));
  }

  public RenderedView view(StoredItem item) {
    calculations
        .lack(type)
        .ifPresent(
            lack -> {
              throw lack;
            });
    room = VIEW_LENGTH;
    return calculated(embed(List.of(item), layout.nodes()).get(0));
  }

  /** Renders an item with its links, but nothing embedded or calculated. */
  public RenderedView bare(StoredItem item) {
    room = VIEW_LENGTH;
    return embed(List.of(item), List.of()).get(0);
  }

  private void renderBatch(List<UUID> uuids, Sink sink) {
    List<RenderedView> views;
    try (Stream<StoredItem> items = reads.byUuids(type, uuids)) {
      room = uuids.size() == 1 ? VIEW_LENGTH : BATCH_LENGTH;
      views = embed(load(items), layout.nodes());
    } catch (LimitExceededException | CorruptException failure) {
      if (!PostgresErrors.state(failure).isEmpty()) {
        throw failure;
      }
      if (uuids.size() == 1) {
        sink.failed(uuids.get(0), failure);
      } else {
        Lists.partition(uuids, (uuids.size() + 3) / 4).forEach(part -> renderBatch(part, sink));
      }
      return;
    }
    Set<UUID> absent = new HashSet<>(uuids);
    for (RenderedView view : views) {
      absent.remove(view.item().uuid());
      finish(view, sink);
    }
    absent.forEach(sink::absent);
  }

  private void finish(RenderedView view, Sink sink) {
    RenderedView whole;
    try {
      whole = calculated(view);
    } catch (BadInputException | LimitExceededException failure) {
      sink.failed(view.item().uuid(), failure);
      return;
    }
    sink.rendered(whole);
  }

  private RenderedView calculated(RenderedView view) {
    if (type.calculated().isEmpty()) {
      return view;
    }
    List<@Nullable Object> values = new ArrayList<>(view.view().asMap().values());
    type.calculated()
        .forEach(calculated -> values.add(calculations.calculate(type, calculated, view.view())));
    return new RenderedView(view.item(), view.links(), shape.row(values.toArray()));
  }

  private List<RenderedView> embed(List<StoredItem> items, List<ResolvedEmbed> nodes) {
    List<Part> views = attach(items, type.table().shape().columns(), nodes);
    Map<Reference, Map<Key, Part>> targets = new HashMap<>();
    layout.lookups().forEach((reference, node) -> targets.put(reference, follow(node, items)));
    List<RenderedView> rendered = new ArrayList<>();
    for (StoredItem item : items) {
      rendered.add(
          new RenderedView(
              item,
              links(item.row(), targets),
              (Row) requireNonNull(views.get(rendered.size()).value())));
    }
    return rendered;
  }

  private List<Item.Link> links(Row row, Map<Reference, Map<Key, Part>> lookedUp) {
    List<Item.Link> links = new ArrayList<>();
    for (Reference reference : type.table().references()) {
      ItemType target = layout.target(reference);
      Key key = Keys.values(row, reference.columns());
      Map<Key, Part> found = lookedUp.get(reference);
      if (key != null && found != null) {
        Part part = found.get(key);
        key =
            part != null && part.value() instanceof Row linked
                ? target.table().keyOf(linked)
                : null;
      }
      if (key != null) {
        links.add(new Item.Link(reference.columns(), target.name(), target.uuid(key)));
      }
    }
    return links;
  }

  /** A row for each item: some of its columns, then what each node embeds. */
  private List<Part> attach(
      List<StoredItem> items, List<String> columns, List<ResolvedEmbed> nodes) {
    List<Map<Key, Part>> embedded = nodes.stream().map(node -> follow(node, items)).toList();
    Row.Shape rowShape =
        Row.Shape.of(
            Stream.concat(columns.stream(), nodes.stream().map(ResolvedEmbed::name)).toList());
    List<Part> rows = new ArrayList<>();
    for (StoredItem item : items) {
      @Nullable Object[] values = new Object[rowShape.columns().size()];
      for (int index = 0; index < columns.size(); index++) {
        values[index] = item.row().get(columns.get(index));
      }
      long count = 1;
      for (int index = 0; index < nodes.size(); index++) {
        ResolvedEmbed node = nodes.get(index);
        Part part =
            embedded
                .get(index)
                .getOrDefault(
                    Keys.values(item.row(), node.near()),
                    new Part(node.reverse() ? List.of() : null, 0));
        values[columns.size() + index] = part.value();
        count += part.items();
      }
      if (count > EMBEDDED_ITEMS) {
        throw tooLarge();
      }
      rows.add(new Part(rowShape.row(values), count));
    }
    return rows;
  }

  /** What a node embeds, by the values of its columns. */
  private Map<Key, Part> follow(ResolvedEmbed node, List<StoredItem> above) {
    Set<Key> wanted = new HashSet<>();
    above.forEach(item -> wanted.add(Keys.values(item.row(), node.near())));
    wanted.remove(null);
    Map<Key, Part> parts = new HashMap<>();
    if (wanted.isEmpty()) {
      return parts;
    }
    List<StoredItem> items;
    try (Stream<StoredItem> found =
        reads.matching(node.type(), node.far(), wanted, node.watched(), EMBEDDED_ITEMS)) {
      items = load(found);
    }
    if (node.reverse()) {
      items.sort(byKey(node.type().table()));
    }
    List<Part> rows = attach(items, node.shown(), node.nodes());
    Map<Key, List<Part>> groups = new HashMap<>();
    for (int index = 0; index < items.size(); index++) {
      groups
          .computeIfAbsent(
              Keys.values(items.get(index).row(), node.far()), absent -> new ArrayList<>())
          .add(rows.get(index));
    }
    groups.forEach(
        (key, group) ->
            parts.put(
                key,
                node.reverse()
                    ? new Part(
                        group.stream().map(Part::value).toList(),
                        group.stream().mapToLong(Part::items).sum())
                    : group.get(0)));
    return parts;
  }

  private List<StoredItem> load(Stream<StoredItem> items) {
    List<StoredItem> loaded = new ArrayList<>();
    for (Iterator<StoredItem> all = items.iterator(); all.hasNext(); ) {
      StoredItem item = all.next();
      room -= Batches.length(item.row());
      if (room < 0) {
        throw tooLarge();
      }
      loaded.add(item);
    }
    return loaded;
  }

  private LimitExceededException tooLarge() {
    return new LimitExceededException(
        "A view of table %s would hold more than %s items or %s MiB. Embed less, or give the JVM more memory."
            .formatted(quote(type.name()), EMBEDDED_ITEMS, VIEW_LENGTH >> 20));
  }

  private static Comparator<StoredItem> byKey(Table table) {
    return (left, right) -> {
      int order = 0;
      for (Iterator<String> columns = table.keyColumns().iterator();
          order == 0 && columns.hasNext(); ) {
        String column = columns.next();
        order =
            table
                .column(column)
                .type()
                .compare(
                    requireNonNull(left.row().get(column)),
                    requireNonNull(right.row().get(column)));
      }
      return order;
    };
  }
}
