package dev.granary.versioned.internal.importing;

import dev.granary.error.NotFoundException;
import dev.granary.internal.Names;
import dev.granary.versioned.Remote;
import dev.granary.versioned.Source;
import dev.granary.versioned.Take;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.remote.Logins;
import dev.granary.versioned.internal.remote.Servers;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;

/** Finds the sources of imports. Thread-safe. */
public final class Origins {
  /** An origin as the importer uses it. */
  interface Stocked extends Origin {
    SourceTables sourceTables(MetaTables meta, List<Take> takes);
  }

  private final RepositoryDatabase host;
  private final Servers servers;
  private final Fetcher fetcher;

  public Origins(RepositoryDatabase host, Servers servers, Fetcher fetcher) {
    this.host = host;
    this.servers = servers;
    this.fetcher = fetcher;
  }

  /** The caller closes it. */
  public Origin open(Source source) {
    if (source instanceof Source.Local local) {
      return ImageOrigin.of(host, Optional.empty(), local.repository(), local.ref(), fetcher);
    }
    if (source instanceof Source.Upstream upstream) {
      Remote remote = servers.withoutPassword(upstream.remote());
      RepositoryDatabase other = servers.connect(remote, false);
      try {
        return ImageOrigin.of(
            other, Optional.of(remote), remote.repository(), upstream.ref(), fetcher);
      } catch (RuntimeException failure) {
        other.close();
        throw failure;
      }
    }
    if (source instanceof Source.Plain plain) {
      return new Changing(
          "SCHEMA " + CanonicalSql.name(plain.schema()),
          (meta, takes) -> schema(meta, plain.schema()));
    }
    Source.Mount mount = (Source.Mount) source;
    Staging staging = new Staging(mount);
    return new Changing(
        "MOUNT %s %s '%s'"
            .formatted(
                mount.handler(),
                Logins.hidePassword(mount.login()),
                mount.options().replace("'", "\\'")),
        (meta, takes) -> {
          staging.load(meta, Origin.wanted(takes));
          return SchemaSourceTables.temporary(meta);
        });
  }

  private static SourceTables schema(MetaTables meta, String schema) {
    List<String> schemas =
        meta.texts(
            "SELECT nspname FROM pg_catalog.pg_namespace WHERE nspname !~ '^(pg_|_granary$)'");
    if (!schemas.contains(schema)) {
      throw new NotFoundException(
          "There is no schema %s. %s"
              .formatted(Names.quote(schema), Names.suggest(schema, schemas)));
    }
    return new SchemaSourceTables(meta, schema);
  }

  /** A source that may hold other rows each time. */
  private record Changing(String shown, BiFunction<MetaTables, List<Take>, SourceTables> opening)
      implements Stocked {
    @Override
    public Optional<String> identity(List<Take> takes) {
      return Optional.empty();
    }

    @Override
    public SourceTables sourceTables(MetaTables meta, List<Take> takes) {
      return opening.apply(meta, takes);
    }
  }
}
