package dev.granary.shop;

import java.util.List;
import org.springframework.dao.ConcurrencyFailureException;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
class ShopController {
  private final Products products;
  private final Customers customers;
  private final Orders orders;
  private final Checkout checkout;

  ShopController(Products products, Customers customers, Orders orders, Checkout checkout) {
    this.products = products;
    this.customers = customers;
    this.orders = orders;
    this.checkout = checkout;
  }

  @GetMapping("/products")
  Page<Product> search(@RequestParam(defaultValue = "") String search, Pageable page) {
    return products.findByNameContainingIgnoreCase(search, page);
  }

  @GetMapping("/products/{id}")
  ResponseEntity<Product> product(@PathVariable long id) {
    return ResponseEntity.of(products.findById(id));
  }

  /** Without an id it adds a product. With one, the version must be the one that was read. */
  @PostMapping("/products")
  Product save(@RequestBody Product product) {
    return products.save(product);
  }

  @PostMapping("/customers")
  Customer save(@RequestBody Customer customer) {
    return customers.save(customer);
  }

  @GetMapping("/orders")
  Page<Order> ordersOf(@RequestParam String customer, Pageable page) {
    return orders.findByCustomerNameIgnoreCase(customer, page);
  }

  @PostMapping("/customers/{id}/orders")
  Order place(@PathVariable long id, @RequestBody List<Order.Line> lines) {
    return checkout.place(id, lines);
  }

  @ExceptionHandler({ConcurrencyFailureException.class, DataIntegrityViolationException.class})
  ProblemDetail conflict(DataAccessException failure) {
    return ProblemDetail.forStatusAndDetail(HttpStatus.CONFLICT, failure.getMessage());
  }

  @ExceptionHandler(InvalidDataAccessApiUsageException.class)
  ProblemDetail badInput(DataAccessException failure) {
    return ProblemDetail.forStatusAndDetail(HttpStatus.BAD_REQUEST, failure.getMessage());
  }
}
