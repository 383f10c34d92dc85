package dev.granary.shop;

import dev.granary.spring.data.GranaryRepository;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;

interface Orders extends GranaryRepository<Order, Long> {
  Page<Order> findByCustomerNameIgnoreCase(String name, Pageable page);
}
