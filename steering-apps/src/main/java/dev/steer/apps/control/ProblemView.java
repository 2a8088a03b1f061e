package dev.steer.apps.control;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.steer.policy.model.Finding;
import java.util.List;

/** An error, as an RFC 9457 problem document. */
public record ProblemView(
    String type,
    String title,
    int status,
    String detail,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) List<Finding> findings) {}
