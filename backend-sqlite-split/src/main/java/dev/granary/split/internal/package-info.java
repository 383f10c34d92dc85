/** Joins the backend to the API: its provider, settings, bindings and router. */
@NullMarked
package dev.granary.split.internal;

import org.jspecify.annotations.NullMarked;
