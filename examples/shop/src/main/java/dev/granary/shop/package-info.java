/** A shop with products, customers and orders. */
@NullMarked
package dev.granary.shop;

import org.jspecify.annotations.NullMarked;
