/**
 * Item types: their definitions, how their values are spelled in JSON, and the layout of their
 * views.
 */
@NullMarked
package dev.granary.pick.internal.type;

import org.jspecify.annotations.NullMarked;
