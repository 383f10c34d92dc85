/** From HOCON to an open store: validation, backend lookup and the store's injector. */
@NullMarked
package dev.granary.internal.config;

import org.jspecify.annotations.NullMarked;
