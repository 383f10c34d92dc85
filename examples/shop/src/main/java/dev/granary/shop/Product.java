package dev.granary.shop;

import dev.granary.record.Version;
import java.math.BigDecimal;

record Product(long id, String name, BigDecimal price, int stock, @Version long version) {}
