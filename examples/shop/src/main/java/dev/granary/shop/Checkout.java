package dev.granary.shop;

import static dev.granary.query.Filter.ge;
import static dev.granary.value.Increment.increment;
import static java.util.Comparator.comparing;

import dev.granary.Store;
import dev.granary.record.RecordStore;
import java.util.List;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.server.ResponseStatusException;

@Service
class Checkout {
  private final RecordStore<Product> products;
  private final Orders orders;

  Checkout(Store store, Orders orders) {
    this.products = store.table("product", Product.class);
    this.orders = orders;
  }

  @Transactional
  Order place(long customer, List<Order.Line> lines) {
    // In one order of products, so that two checkouts never wait for each other in a circle.
    for (Order.Line line : lines.stream().sorted(comparing(Order.Line::productId)).toList()) {
      if (!products.update(
          line.productId(),
          increment(Product::stock, -line.quantity()),
          ge(Product::stock, line.quantity()))) {
        throw new ResponseStatusException(
            HttpStatus.CONFLICT, "Too few of product " + line.productId() + " are left.");
      }
    }
    return orders.save(new Order(0, customer, lines));
  }
}
