package dev.granary.temporal.internal;

import com.google.inject.Injector;
import com.google.inject.Key;
import com.google.inject.Provider;
import dev.granary.Router;
import dev.granary.internal.access.Views;
import dev.granary.spi.Backend;
import dev.granary.sql.internal.plain.StoreModule;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.internal.session.Calls;
import dev.granary.temporal.internal.session.Note;
import dev.granary.temporal.internal.session.Routes;
import dev.granary.temporal.internal.session.Site;
import dev.granary.temporal.internal.session.TemporalBackend;
import java.time.Clock;
import java.util.Optional;

/** The bindings of one store. Each is made when it is first asked for. */
final class TemporalModule extends StoreModule {
  private final PostgresSettings settings;
  private final String schema;

  TemporalModule(PostgresSettings settings, String schema) {
    this.settings = settings;
    this.schema = schema;
  }

  @Override
  protected void configure() {
    Provider<Site> site = getProvider(Site.class);
    Provider<Views> views = getProvider(Views.class);
    Provider<Injector> injector = getProvider(Injector.class);
    bind(Router.class).toInstance(Routes::route);
    once(Site.class, () -> Site.open(settings, schema, clock(injector.get())));
    once(Backend.class, () -> new TemporalBackend(site.get(), Note.NONE, AsOf.NOW));
    once(
        Temporal.class,
        () -> new OpenTemporal(new Calls(site.get(), views.get(), Note.NONE, Optional.empty())));
    bindPlainSql(() -> site.get().database().plain(), () -> site.get().tables().dialect());
  }

  private static Clock clock(Injector injector) {
    return injector.getExistingBinding(Key.get(Clock.class)) == null
        ? Clock.systemUTC()
        : injector.getInstance(Clock.class);
  }
}
