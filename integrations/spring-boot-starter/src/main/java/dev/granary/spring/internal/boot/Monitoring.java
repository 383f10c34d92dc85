package dev.granary.spring.internal.boot;

import dev.granary.Storage;
import dev.granary.error.GranaryException;
import dev.granary.micrometer.ObservingListener;
import dev.granary.micrometer.StorageMetrics;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.observation.ObservationRegistry;
import java.util.Map;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Observations, gauges and health, as far as the application has a use for them. */
@Configuration(proxyBeanMethods = false)
public final class Monitoring {
  @Bean
  @ConditionalOnClass(
      name =
          "org.springframework.boot.micrometer.observation.autoconfigure.ObservationAutoConfiguration")
  ObservingListener granaryObservations(ObjectProvider<ObservationRegistry> registry) {
    return new ObservingListener(registry.getIfAvailable(() -> ObservationRegistry.NOOP));
  }

  @Bean
  MeterBinder granaryGauges(ObjectProvider<OpenStores> stores) {
    return registry ->
        stores
            .getObject()
            .names()
            .forEach(
                name ->
                    new StorageMetrics(name, stores.getObject().get(name).storage())
                        .bindTo(registry));
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(HealthIndicator.class)
  static final class HealthCheck {
    /** Up while every store can be read. */
    @Bean
    @ConditionalOnEnabledHealthIndicator("granary")
    HealthIndicator granaryHealthIndicator(OpenStores stores) {
      return () -> {
        Health.Builder health = Health.up();
        for (String name : stores.names()) {
          Storage storage = stores.get(name).storage();
          try {
            health.withDetail(
                name,
                Map.of("backend", storage.backend(), "tables", storage.metadata().tables().size()));
          } catch (GranaryException failure) {
            health
                .down()
                .withDetail(
                    name,
                    Map.of(
                        "backend",
                        storage.backend(),
                        "error",
                        String.valueOf(failure.getMessage())));
          }
        }
        return health.build();
      };
    }
  }
}
