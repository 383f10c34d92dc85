package dev.granary.shop;

import dev.granary.spring.data.GranaryRepository;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;

interface Products extends GranaryRepository<Product, Long> {
  Page<Product> findByNameContainingIgnoreCase(String part, Pageable page);
}
