/** Granary in a Spring Boot application. */
@NullMarked
package dev.granary.spring;

import org.jspecify.annotations.NullMarked;
