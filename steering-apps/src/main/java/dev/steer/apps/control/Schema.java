package dev.steer.apps.control;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** What the OpenAPI description says of a record or a component, beyond its Java type. */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.RECORD_COMPONENT})
public @interface Schema {
  /**
   * The name of a record's schema. By default a top-level record has its own name without "View",
   * and a nested record is described in place.
   */
  String name() default "";

  String description() default "";

  /** The only values that a string takes. */
  String[] values() default {};

  String pattern() default "";

  String[] examples() default {};
}
