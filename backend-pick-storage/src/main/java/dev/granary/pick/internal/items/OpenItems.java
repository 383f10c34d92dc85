package dev.granary.pick.internal.items;

import dev.granary.Operation;
import dev.granary.Transaction;
import dev.granary.internal.Names;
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
import dev.granary.pick.internal.database.Moment;
import dev.granary.pick.internal.elastic.Conditions;
import dev.granary.pick.internal.route.PickRouter;
import dev.granary.pick.internal.search.SearchPlan;
import dev.granary.pick.internal.type.Calculated;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.pick.internal.type.Steps;
import dev.granary.schema.Column;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

/** The extension over one open store. */
public final class OpenItems implements Items {
  private final Manner manner;
  private final Parts parts;
  private final Finder finder;

  public OpenItems(Parts parts) {
    this(new Manner(parts, Optional.empty(), false, Optional.empty()));
  }

  private OpenItems(Manner manner) {
    this.manner = manner;
    this.parts = manner.parts();
    this.finder = new Finder(manner);
  }

  @Override
  public Items from(Datastore datastore) {
    return new OpenItems(
        new Manner(parts, Optional.of(datastore), manner.stale(), manner.transaction()));
  }

  @Override
  public Items allowStale() {
    return new OpenItems(new Manner(parts, manner.forced(), true, manner.transaction()));
  }

  @Override
  public Items in(Transaction transaction) {
    return new OpenItems(
        new Manner(parts, manner.forced(), manner.stale(), Optional.of(transaction)));
  }

  @Override
  public Scope scope() {
    return parts.scopes().open(Optional.empty());
  }

  @Override
  public Scope scope(Datastore datastore) {
    return parts.scopes().open(Optional.of(datastore));
  }

  @Override
  public Optional<Item> find(UUID uuid) {
    return finder.byUuid(uuid, false).map(View::item);
  }

  @Override
  public Optional<Item> find(String table, Object key) {
    return finder.byKey(table, key, false).map(View::item);
  }

  @Override
  public Optional<Item> findUnique(String table, Row values) {
    return finder.byUniqueKey(table, values).map(View::item);
  }

  @Override
  public Optional<UUID> uuid(String table, Object key) {
    return manner.reading(
        moment -> {
          ItemType type = moment.schema().type(table);
          UUID uuid = type.uuid(Keys.check(type.table(), key));
          return new ItemLookups(moment).type(uuid).map(known -> uuid);
        });
  }

  @Override
  public Optional<View> view(UUID uuid) {
    return finder.byUuid(uuid, true);
  }

  @Override
  public Optional<View> view(String table, Object key) {
    return finder.byKey(table, key, true);
  }

  @Override
  public Stream<Item.Link> reverseLinks(UUID uuid) {
    return manner.streaming(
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
    return manner.reading(moment -> new ItemLookups(moment).sids(uuids));
  }

  @Override
  public long maxSid() {
    return manner.reading(moment -> Moment.maxSid(moment.connection()));
  }

  @Override
  public Stream<Revision> history(UUID uuid) {
    return manner.streaming(moment -> lookups(moment, Operation.Kind.GET, uuid).history(uuid));
  }

  @Override
  public Map<String, Json> sheets(UUID uuid) {
    return manner.reading(moment -> lookups(moment, Operation.Kind.GET, uuid).sheets(uuid));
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
    redefine(table, (schema, type) -> type.withSteps(Steps.of(schema, type, embeds)));
  }

  @Override
  public List<Embed> embeds(String table) {
    return manner.reading(
        moment -> {
          ItemType type = moment.schema().type(table);
          return List.copyOf(Steps.embeds(moment.schema(), type, type.steps()));
        });
  }

  @Override
  public List<Column> fields(String table) {
    return manner.reading(
        moment ->
            new Conditions(moment.schema().layout(moment.schema().type(table)))
                .asTable()
                .columns());
  }

  @Override
  public void calculate(String table, List<Calculation> calculations) {
    calculations.forEach(calculation -> Names.check("calculated property", calculation.name()));
    calculations.forEach(
        calculation -> parts.machinery().calculations().register(table, calculation));
    redefine(
        table,
        (schema, type) -> type.withCalculated(calculations.stream().map(Calculated::of).toList()));
  }

  @Override
  public SearchResult search(String table, Search search) {
    return new Searcher(manner).search(table, search, SearchPlan::page);
  }

  @Override
  public Stream<SearchResult.Hit> stream(String table, Search search) {
    return new Searcher(manner).search(table, search, SearchPlan::stream);
  }

  private void redefine(String table, BiFunction<Schema, ItemType, ItemType> change) {
    manner.writing(
        transaction -> {
          ItemType type = transaction.schema().type(table);
          announce(Operation.Kind.ALTER, type);
          transaction.schemaChanges().redefine(change.apply(transaction.schema(), type));
          return type;
        });
  }

  private <T> T changing(Operation.Kind kind, UUID uuid, Function<ItemChanges, T> work) {
    return manner.writing(
        transaction -> {
          lookups(transaction, kind, uuid);
          return work.apply(new ItemChanges(transaction));
        });
  }

  private ItemLookups lookups(Moment moment, Operation.Kind kind, UUID uuid) {
    ItemLookups lookups = new ItemLookups(moment);
    announce(kind, lookups.known(uuid));
    return lookups;
  }

  /** Lets the router's wrappers see, or refuse, a call that only the database can take. */
  private void announce(Operation.Kind kind, ItemType type) {
    parts
        .router()
        .through(
            parts.views().router(),
            new Operation(
                kind,
                type.table(),
                Optional.empty(),
                manner.transaction().isPresent(),
                Optional.empty()),
            PickRouter.database("Only the database has this."));
  }
}
