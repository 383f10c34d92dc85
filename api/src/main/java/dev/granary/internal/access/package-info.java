/** The user-facing API, built on the backend contract: check, route, then call the backend. */
@NullMarked
package dev.granary.internal.access;

import org.jspecify.annotations.NullMarked;
