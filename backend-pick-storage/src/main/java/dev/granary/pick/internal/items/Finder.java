package dev.granary.pick.internal.items;

import static dev.granary.internal.Names.quote;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.internal.check.FilterCheck;
import dev.granary.internal.check.Keys;
import dev.granary.pick.View;
import dev.granary.pick.internal.database.ItemLookups;
import dev.granary.pick.internal.database.ItemSession;
import dev.granary.pick.internal.database.StoredItem;
import dev.granary.pick.internal.elastic.TableQueries;
import dev.granary.pick.internal.route.IndexReads;
import dev.granary.pick.internal.route.PickRouter;
import dev.granary.pick.internal.route.Purpose;
import dev.granary.pick.internal.route.Scopes;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Layout;
import dev.granary.pick.internal.view.Calculations;
import dev.granary.pick.internal.view.RenderedView;
import dev.granary.pick.internal.view.Renderer;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.spi.Selection;
import dev.granary.value.Key;
import dev.granary.value.Row;
import jakarta.inject.Inject;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;

/** Finds one item or view, in the scope's caches or the datastore that the router picks. */
final class Finder {
  /** Names an item of a type: by its uuid, or else by the values of a unique index. */
  private record Address(ItemType type, Optional<UUID> uuid, Filter filter) {
    static Address of(ItemType type, UUID uuid) {
      return new Address(type, Optional.of(uuid), Filter.all());
    }
  }

  private final ItemSessions sessions;
  private final ExtensionSupport views;
  private final Scopes scopes;
  private final IndexReads index;
  private final Calculations calculations;

  @Inject
  Finder(
      ItemSessions sessions,
      ExtensionSupport views,
      Scopes scopes,
      IndexReads index,
      Calculations calculations) {
    this.sessions = sessions;
    this.views = views;
    this.scopes = scopes;
    this.index = index;
    this.calculations = calculations;
  }

  Optional<View> byUuid(CallOptions options, UUID uuid, boolean view) {
    return find(
        options,
        view,
        uuid,
        moment -> new ItemLookups(moment).type(uuid).map(type -> Address.of(type, uuid)));
  }

  Optional<View> byKey(CallOptions options, String table, Object key, boolean view) {
    Key given = key instanceof Key whole ? whole : Key.of(key);
    return find(
        options,
        view,
        List.of(table, given),
        moment -> {
          ItemType type = moment.schema().type(table);
          return Optional.of(Address.of(type, type.uuid(Keys.check(type.table(), given))));
        });
  }

  Optional<View> byUniqueKey(CallOptions options, String table, Row values) {
    return cached(
        options,
        Scopes.Kind.UNIQUE_KEYS,
        List.of(table, values),
        false,
        moment -> {
          ItemType type = moment.schema().type(table);
          values.columns().forEach(type.table()::column);
          List<String> columns =
              RenderedView.uniqueColumns(type.table()).stream()
                  .filter(unique -> Set.copyOf(unique).equals(Set.copyOf(values.columns())))
                  .findFirst()
                  .orElseThrow(
                      () ->
                          new BadInputException(
                              "Table %s has no key or unique index on just %s."
                                  .formatted(quote(table), quote(values.columns()))));
          return Optional.ofNullable(Keys.values(values, columns))
              .map(
                  key ->
                      new Address(
                          type,
                          Optional.empty(),
                          FilterCheck.check(type.table(), Keys.matching(columns, key))));
        });
  }

  private Optional<View> find(
      CallOptions options,
      boolean view,
      Object name,
      Function<ItemSession, Optional<Address>> locate) {
    return cached(options, view ? Scopes.Kind.VIEWS : Scopes.Kind.ITEMS, name, view, locate);
  }

  private Optional<View> cached(
      CallOptions options,
      Scopes.Kind kind,
      Object name,
      boolean view,
      Function<ItemSession, Optional<Address>> locate) {
    views.checkOpen();
    options.transaction().ifPresent(transaction -> views.reading(transaction, session -> session));
    return scopes.cached(
        kind,
        List.of(options, name),
        () ->
            sessions.reading(
                options.transaction(),
                moment ->
                    locate.apply(moment).flatMap(address -> read(options, moment, address, view))));
  }

  private Optional<View> read(
      CallOptions options, ItemSession moment, Address address, boolean view) {
    Route route = route(options, moment, address, view);
    if (PickRouter.isElasticsearch(route)) {
      Route asked = route;
      IndexReads.Attempt<Optional<View>> attempt =
          index.attempt(
              moment,
              true,
              route,
              address.type(),
              view || !moment.schema().layout(address.type()).lookups().isEmpty(),
              queries -> fromIndex(queries, address, asked),
              found -> {});
      if (attempt.answer().isPresent()) {
        return attempt.answer().get();
      }
      route = attempt.route();
    }
    return fromDatabase(moment, address, view, route);
  }

  private Route route(CallOptions options, ItemSession moment, Address address, boolean view) {
    Layout layout = moment.schema().layout(address.type());
    Set<Purpose> purposes = EnumSet.of(Purpose.ITEM);
    if (view && (!layout.nodes().isEmpty() || !address.type().calculated().isEmpty())) {
      purposes.add(Purpose.NESTED);
    }
    if (view || !layout.lookups().isEmpty()) {
      purposes.add(Purpose.RELATED);
    }
    Query filtered = Query.where(address.filter());
    Query forced =
        options.forced().map(datastore -> filtered.routeTo(datastore.target())).orElse(filtered);
    boolean plain = address.uuid().isPresent() && options.forced().isEmpty() && !options.stale();
    return views
        .router()
        .route(
            new Operation(
                Operation.Kind.GET,
                Purpose.mark(address.type().table(), purposes),
                plain
                    ? Optional.empty()
                    : Optional.of(options.stale() ? forced.allowStale() : forced),
                options.transaction().isPresent(),
                Optional.empty()));
  }

  private static Optional<View> fromIndex(TableQueries queries, Address address, Route route) {
    Optional<ObjectNode> source =
        (address.uuid().isPresent()
                ? queries.source(address.uuid().get())
                : queries.source(address.filter()))
            .filter(found -> !found.isEmpty());
    if (source.isPresent() && !queries.documents().fits(source.get())) {
      throw new UnsupportedException("The document was written for an earlier view.");
    }
    return source.flatMap(found -> queries.documents().view(found, route));
  }

  private Optional<View> fromDatabase(
      ItemSession moment, Address address, boolean view, Route route) {
    ItemType type = address.type();
    Optional<StoredItem> item;
    try (Stream<StoredItem> found =
        address.uuid().isPresent()
            ? moment.reads().byUuids(type, List.of(address.uuid().get()))
            : moment
                .reads()
                .select(
                    type,
                    new Selection(
                        type.table(),
                        type.table().shape(),
                        address.filter(),
                        List.of(),
                        0,
                        OptionalLong.empty()))) {
      item = found.findFirst();
    }
    Renderer renderer = new Renderer(moment.reads(), moment.schema().layout(type), calculations);
    return item.map(
        stored ->
            (view ? renderer.view(stored) : renderer.bare(stored))
                .toView(type, Math.max(stored.sid(), moment.maxSid()), route));
  }
}
