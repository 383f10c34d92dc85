package dev.granary.shop;

import dev.granary.record.Linked;
import dev.granary.spring.data.TableName;
import java.util.List;

@TableName("orders")
record Order(long id, long customerId, @Linked List<Line> lines) {
  record Line(long id, long productId, int quantity) {}
}
