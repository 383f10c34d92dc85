package dev.granary.shop;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

/** Runs on the backend of the application's properties, and its subclasses on the others. */
@SpringBootTest(
    webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
    properties = {
      "logging.level.root=warn",
      "spring.main.banner-mode=off",
      "management.prometheus.metrics.export.enabled=true"
    })
@DirtiesContext
class ShopTest {
  @TempDir static Path folder;
  private ShopClient shop;

  @DynamicPropertySource
  static void useANewStore(DynamicPropertyRegistry properties) {
    properties.add("granary.data-dir", () -> folder);
  }

  @BeforeEach
  void connect(@LocalServerPort int port) {
    shop = new ShopClient(port);
  }

  @Test
  void productsAreFoundPageByPage() {
    Stream.of("Rye flour", "Oat flour", "Spelt FLOUR").forEach(name -> add(name, 1));
    assertThat(shop.get("/products?search=flour&sort=name&size=2&page=1"))
        .contains("Spelt FLOUR", "'totalElements':3")
        .doesNotContain("Oat");
    assertThat(shop.get("/products?sort=nothing")).startsWith("400");
    assertThat(shop.get("/actuator/prometheus"))
        .contains(
            "db_client_operation_duration_seconds_count{db_collection_name='product'",
            "db_client_connection_count{");
    assertThat(shop.get("/actuator/health")).contains("UP");
  }

  @Test
  void aStaleChangeIsRefused() {
    String change =
        "{'id': %s, 'name': 'Malt', 'price': 3, 'stock': 1, 'version': 1}"
            .formatted(add("Malt", 1));
    assertThat(shop.post("/products", change)).startsWith("200").contains("'version':2");
    assertThat(shop.post("/products", change)).startsWith("409");
  }

  @Test
  void ordersTakeFromStockOrChangeNothing() {
    long bran = add("Bran", 100);
    long yeast = add("Yeast", 3);
    String orders = "/customers/" + id(shop.post("/customers", "{'name': 'Mill'}")) + "/orders";
    String lines =
        "[{'productId': %s, 'quantity': 1}, {'productId': %s, 'quantity': 1}]"
            .formatted(bran, yeast);

    assertThat(
            IntStream.range(0, 6)
                .parallel()
                .mapToObj(buyer -> shop.post(orders, lines).substring(0, 3)))
        .containsExactlyInAnyOrder("200", "200", "200", "409", "409", "409");
    assertThat(
            shop.post(
                "/customers/999/orders", "[{'productId': %s, 'quantity': 1}]".formatted(bran)))
        .startsWith("409");
    assertThat(shop.get("/products/" + bran)).contains("'stock':97");
    assertThat(shop.get("/orders?customer=MILL"))
        .contains("'totalElements':3", "'productId':" + yeast);
  }

  private long add(String name, int stock) {
    return id(
        shop.post(
            "/products", "{'name': '%s', 'price': 2.50, 'stock': %s}".formatted(name, stock)));
  }

  private static long id(String answer) {
    return Long.parseLong(answer.replaceFirst("200 \\{'id':(\\d+).*", "$1"));
  }
}
