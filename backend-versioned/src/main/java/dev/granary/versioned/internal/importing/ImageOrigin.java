package dev.granary.versioned.internal.importing;

import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.Remote;
import dev.granary.versioned.Take;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.Definitions;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.remote.HistoryCopy;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** An image, of this database or of a remote's. Its tables are taken by linking their objects. */
record ImageOrigin(
    RepositoryDatabase holder,
    Optional<Remote> remote,
    String repository,
    String image,
    Tree tree,
    Map<String, TableDefinition> definitions,
    SchemaObjects shared,
    Fetcher fetcher)
    implements Origins.Stocked {
  static ImageOrigin of(
      RepositoryDatabase holder,
      Optional<Remote> remote,
      String repository,
      String ref,
      Fetcher fetcher) {
    return holder.run(
        meta -> {
          History history = new History(meta, repository);
          String image = history.resolve(ref);
          Tree tree = history.tree(image);
          Map<String, TableDefinition> definitions = new LinkedHashMap<>();
          tree.tables()
              .forEach((name, entry) -> definitions.put(name, meta.table(entry.definition())));
          return new ImageOrigin(
              holder,
              remote,
              repository,
              image,
              tree,
              definitions,
              meta.shared(tree.shared()),
              fetcher);
        });
  }

  @Override
  public String shown() {
    return remote.map(found -> found.server().replaceFirst("^postgresql://", "") + " ").orElse("")
        + CanonicalSql.name(repository)
        + ":"
        + image;
  }

  @Override
  public Optional<String> identity(List<Take> takes) {
    List<Object> parts = new ArrayList<>();
    for (Take take :
        takes.isEmpty() ? definitions.keySet().stream().map(Take::table).toList() : takes) {
      parts.add(
          List.of(
              take.isQuery() ? CanonicalSql.canonical(take.what()) : take.what(), take.alias()));
      Predicate<String> read = Origin.wanted(List.of(take));
      tree.tables()
          .forEach(
              (name, entry) -> {
                if (read.test(name)) {
                  parts.add(
                      List.of(
                          entry.definition(),
                          entry.object(),
                          Definitions.idOf(shared.neededFor(definition(name).uses()))));
                }
              });
    }
    return Optional.of(Hashes.of(parts));
  }

  @Override
  public SourceTables sourceTables(MetaTables meta, List<Take> takes) {
    List<String> objects =
        definitions.keySet().stream().filter(Origin.wanted(takes)).map(this::object).toList();
    if (remote.isPresent()) {
      holder.once(
          source -> {
            objects.forEach(
                object -> HistoryCopy.objects(source, meta, Chain.of(source, object).objects()));
            return objects;
          });
      fetcher.fetchFrom(meta, List.of(remote.get()), Fetcher.absent(meta, objects));
    } else {
      fetcher.fetchInto(meta, repository, Fetcher.absent(meta, objects));
    }
    return new SourceTables() {
      @Override
      public Set<String> tables() {
        return definitions.keySet();
      }

      @Override
      public Item item(String table) {
        return new Item(definition(table), object(table), shared, tree.sequenceValues());
      }

      @Override
      public String select(String query) {
        return withTables(meta, query);
      }
    };
  }

  @Override
  public void close() {
    if (remote.isPresent()) {
      holder.close();
    }
  }

  /**
   * The image's tables stand before the query as common table expressions, and no schema is in
   * sight.
   */
  private String withTables(MetaTables meta, String query) {
    meta.connection().executeOnce("SET LOCAL search_path = pg_catalog");
    String tables =
        definitions.keySet().stream()
            .filter(Origin.wanted(List.of(Take.query(query, ""))))
            .map(
                name ->
                    Sql.quote(name)
                        + " AS NOT MATERIALIZED ("
                        + Layout.named(definition(name), Chain.of(meta, object(name)).all())
                        + ")")
            .collect(Collectors.joining(", "));
    return tables.isEmpty()
        ? query
        : "WITH " + tables + " SELECT * FROM (" + query + "\n) AS result";
  }

  private TableDefinition definition(String table) {
    return Objects.requireNonNull(definitions.get(table));
  }

  private String object(String table) {
    return Objects.requireNonNull(tree.tables().get(table)).object();
  }
}
