package dev.granary.pick.internal.items;

import dev.granary.Operation;
import dev.granary.Transaction;
import dev.granary.internal.Names;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.internal.check.Keys;
import dev.granary.pick.Calculation;
import dev.granary.pick.Datastore;
import dev.granary.pick.Embed;
import dev.granary.pick.Item;
import dev.granary.pick.Items;
import dev.granary.pick.Revision;
import dev.granary.pick.Scope;
import dev.granary.pick.Search;
import dev.granary.pick.SearchResult;
import dev.granary.pick.View;
import dev.granary.pick.internal.database.ItemChanges;
import dev.granary.pick.internal.database.ItemLookups;
import dev.granary.pick.internal.database.ItemSession;
import dev.granary.pick.internal.elastic.Conditions;
import dev.granary.pick.internal.route.Purpose;
import dev.granary.pick.internal.route.Scopes;
import dev.granary.pick.internal.search.SearchPlan;
import dev.granary.pick.internal.type.CalculatedProperty;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.pick.internal.type.StoredEmbeds;
import dev.granary.pick.internal.view.Calculations;
import dev.granary.schema.Column;
import dev.granary.value.Json;
import dev.granary.value.Row;
import jakarta.inject.Inject;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

/** The extension over one open store. */
public final class OpenItems implements Items {
  private final ItemSessions sessions;
  private final Finder finder;
  private final Searcher searcher;
  private final Scopes scopes;
  private final Calculations calculations;
  private final ExtensionSupport views;
  private final CallOptions options;

  @Inject
  OpenItems(
      ItemSessions sessions,
      Finder finder,
      Searcher searcher,
      Scopes scopes,
      Calculations calculations,
      ExtensionSupport views) {
    this.sessions = sessions;
    this.finder = finder;
    this.searcher = searcher;
    this.scopes = scopes;
    this.calculations = calculations;
    this.views = views;
    this.options = CallOptions.DEFAULT;
  }

  private OpenItems(OpenItems other, CallOptions options) {
    this.sessions = other.sessions;
    this.finder = other.finder;
    this.searcher = other.searcher;
    this.scopes = other.scopes;
    this.calculations = other.calculations;
    this.views = other.views;
    this.options = options;
  }

  @Override
  public Items from(Datastore datastore) {
    return new OpenItems(
        this, new CallOptions(Optional.of(datastore), options.stale(), options.transaction()));
  }

  @Override
  public Items allowStale() {
    return new OpenItems(this, new CallOptions(options.forced(), true, options.transaction()));
  }

  @Override
  public Items in(Transaction transaction) {
    return new OpenItems(
        this, new CallOptions(options.forced(), options.stale(), Optional.of(transaction)));
  }

  @Override
  public Scope scope() {
    return scopes.open(Optional.empty());
  }

  @Override
  public Scope scope(Datastore datastore) {
    return scopes.open(Optional.of(datastore));
  }

  @Override
  public Optional<Item> find(UUID uuid) {
    return finder.byUuid(options, uuid, false).map(View::item);
  }

  @Override
  public Optional<Item> find(String table, Object key) {
    return finder.byKey(options, table, key, false).map(View::item);
  }

  @Override
  public Optional<Item> findUnique(String table, Row values) {
    return finder.byUniqueKey(options, table, values).map(View::item);
  }

  @Override
  public Optional<UUID> uuid(String table, Object key) {
    return sessions.reading(
        options.transaction(),
        moment -> {
          ItemType type = moment.schema().type(table);
          UUID uuid = type.uuid(Keys.check(type.table(), key));
          return new ItemLookups(moment).type(uuid).map(known -> uuid);
        });
  }

  @Override
  public Optional<View> view(UUID uuid) {
    return finder.byUuid(options, uuid, true);
  }

  @Override
  public Optional<View> view(String table, Object key) {
    return finder.byKey(options, table, key, true);
  }

  @Override
  public Stream<Item.Link> reverseLinks(UUID uuid) {
    return sessions.streaming(
        options.transaction(),
        moment ->
            lookups(moment, Operation.Kind.GET, uuid)
                .referrers(uuid)
                .map(
                    referrer ->
                        new Item.Link(
                            referrer.reference().columns(),
                            referrer.type().name(),
                            referrer.item().uuid())));
  }

  @Override
  public Map<UUID, Long> sids(Collection<UUID> uuids) {
    return sessions.reading(options.transaction(), moment -> new ItemLookups(moment).sids(uuids));
  }

  @Override
  public long maxSid() {
    return sessions.reading(
        options.transaction(), moment -> ItemSession.maxSid(moment.connection()));
  }

  @Override
  public Stream<Revision> history(UUID uuid) {
    return sessions.streaming(
        options.transaction(), moment -> lookups(moment, Operation.Kind.GET, uuid).history(uuid));
  }

  @Override
  public Map<String, Json> sheets(UUID uuid) {
    return sessions.reading(
        options.transaction(), moment -> lookups(moment, Operation.Kind.GET, uuid).sheets(uuid));
  }

  @Override
  public long putSheet(UUID uuid, String name, Json properties) {
    return changing(
        Operation.Kind.UPDATE, uuid, changes -> changes.putSheet(uuid, name, properties));
  }

  @Override
  public boolean removeSheet(UUID uuid, String name) {
    return changing(Operation.Kind.UPDATE, uuid, changes -> changes.removeSheet(uuid, name));
  }

  @Override
  public void purge(UUID uuid) {
    changing(
        Operation.Kind.DELETE,
        uuid,
        changes -> {
          changes.purge(uuid);
          return uuid;
        });
  }

  @Override
  public void embed(String table, List<Embed> embeds) {
    redefine(table, (schema, type) -> type.withSteps(StoredEmbeds.of(schema, type, embeds)));
  }

  @Override
  public List<Embed> embeds(String table) {
    return sessions.reading(
        options.transaction(),
        moment -> {
          ItemType type = moment.schema().type(table);
          return List.copyOf(StoredEmbeds.embeds(moment.schema(), type, type.steps()));
        });
  }

  @Override
  public List<Column> fields(String table) {
    return sessions.reading(
        options.transaction(),
        moment ->
            new Conditions(moment.schema().layout(moment.schema().type(table)))
                .asTable()
                .columns());
  }

  @Override
  public void calculate(String table, List<Calculation> calculations) {
    calculations.forEach(calculation -> Names.check("calculated property", calculation.name()));
    calculations.forEach(calculation -> this.calculations.register(table, calculation));
    redefine(
        table,
        (schema, type) ->
            type.withCalculated(calculations.stream().map(CalculatedProperty::of).toList()));
  }

  @Override
  public SearchResult search(String table, Search search) {
    return searcher.search(options, table, search, SearchPlan::page);
  }

  @Override
  public Stream<SearchResult.Hit> stream(String table, Search search) {
    return searcher.search(options, table, search, SearchPlan::stream);
  }

  private void redefine(String table, BiFunction<Schema, ItemType, ItemType> change) {
    sessions.writing(
        options.transaction(),
        transaction -> {
          ItemType type = transaction.schema().type(table);
          announce(Operation.Kind.ALTER, type);
          transaction.schemaChanges().redefine(change.apply(transaction.schema(), type));
          return type;
        });
  }

  private <T> T changing(Operation.Kind kind, UUID uuid, Function<ItemChanges, T> work) {
    return sessions.writing(
        options.transaction(),
        transaction -> {
          lookups(transaction, kind, uuid);
          return work.apply(new ItemChanges(transaction));
        });
  }

  private ItemLookups lookups(ItemSession moment, Operation.Kind kind, UUID uuid) {
    ItemLookups lookups = new ItemLookups(moment);
    announce(kind, lookups.known(uuid));
    return lookups;
  }

  /** Lets the router's wrappers see, or refuse, a call that only the database can take. */
  private void announce(Operation.Kind kind, ItemType type) {
    views
        .router()
        .route(
            new Operation(
                kind,
                Purpose.mark(type.table(), Set.of(Purpose.DATABASE_ONLY)),
                Optional.empty(),
                options.transaction().isPresent(),
                Optional.empty()));
  }
}
