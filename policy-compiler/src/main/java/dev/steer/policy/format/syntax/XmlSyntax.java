package dev.steer.policy.format.syntax;

import dev.steer.policy.format.tree.DocumentSection;
import dev.steer.policy.format.tree.FatalSyntaxError;
import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Position;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.xml.XMLConstants;
import javax.xml.namespace.QName;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** Parses XML. It never reads a DOCTYPE, and so never expands an entity or fetches anything. */
public final class XmlSyntax {
  private static final Pattern DECLARATION = Pattern.compile("\\s*+<\\?xml\\s[^<>]*\\?>");

  private final XMLStreamReader reader;
  private final XmlPositions tags;
  private int values;
  private int policies;

  private XmlSyntax(XMLStreamReader reader, XmlPositions tags) {
    this.reader = reader;
    this.tags = tags;
  }

  public static XmlElement parse(String source) {
    String text = withoutDeclaration(source);
    XmlPositions tags = new XmlPositions(text);
    if (!tags.seek() && text.stripLeading().startsWith("<")) {
      throw FatalSyntaxError.empty();
    }
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    // Newer JDKs count each &amp; against these. With no DOCTYPE there is nothing for them to
    // guard.
    factory.setProperty("jdk.xml.maxGeneralEntitySizeLimit", 0);
    factory.setProperty("jdk.xml.totalEntitySizeLimit", 0);
    try {
      XMLStreamReader reader = factory.createXMLStreamReader(new StringReader(text));
      reader.nextTag();
      XmlElement root = new XmlSyntax(reader, tags).element(1);
      while (reader.hasNext()) {
        reader.next();
      }
      return root;
    } catch (XMLStreamException e) {
      var location = e.getLocation();
      Position at =
          location == null
              ? new Position(1, 1)
              : new Position(
                  Math.max(1, location.getLineNumber()), Math.max(1, location.getColumnNumber()));
      throw FatalSyntaxError.malformed("XML", explain(String.valueOf(e.getMessage())), at);
    }
  }

  /** Blanks the declaration: it has done its job, and people leave empty lines above it. */
  private static String withoutDeclaration(String text) {
    Matcher matcher = DECLARATION.matcher(text);
    String rest =
        matcher.lookingAt()
            ? matcher.group().replaceAll("\\S", " ") + text.substring(matcher.end())
            : text;
    if (rest.isBlank()) {
      throw FatalSyntaxError.empty();
    }
    return rest;
  }

  private XmlElement element(int depth) throws XMLStreamException {
    XmlPositions.Tag tag = tags.next();
    Limits.checkNesting(depth, tag.at());
    values += 1 + reader.getAttributeCount();
    Limits.checkValues(values, tag.at());
    String name = written(reader.getName());
    if (name.equals(DocumentSection.POLICIES.item())) {
      Limits.checkPolicies(++policies, tag.at());
    }
    List<SyntaxNode.Entry> attributes = new ArrayList<>();
    for (int i = 0; i < reader.getAttributeCount(); i++) {
      QName attribute = reader.getAttributeName(i);
      if (!isSchemaHint(attribute)) {
        String key = written(attribute);
        Position at = tag.attributes().getOrDefault(key, tag.at());
        attributes.add(
            new SyntaxNode.Entry(key, at, new SyntaxNode.Scalar(reader.getAttributeValue(i), at)));
      }
    }
    List<XmlElement> children = new ArrayList<>();
    StringBuilder text = new StringBuilder();
    while (reader.next() != XMLStreamConstants.END_ELEMENT) {
      if (reader.isStartElement()) {
        children.add(element(depth + 1));
      } else if (reader.isCharacters() || reader.getEventType() == XMLStreamConstants.CDATA) {
        text.append(reader.getTextCharacters(), reader.getTextStart(), reader.getTextLength());
      }
    }
    return new XmlElement(name, attributes, children, text.toString().strip(), tag.at());
  }

  private static boolean isSchemaHint(QName attribute) {
    return attribute.getNamespaceURI().equals(XMLConstants.W3C_XML_SCHEMA_INSTANCE_NS_URI)
        && attribute.getLocalPart().endsWith("chemaLocation");
  }

  private static String written(QName name) {
    return name.getPrefix().isEmpty()
        ? name.getLocalPart()
        : name.getPrefix() + ":" + name.getLocalPart();
  }

  private static String explain(String message) {
    String plain = message.replaceFirst("(?s)^ParseError.*?Message: ", "");
    Matcher repeated = Pattern.compile("#AttributeNotUnique\\?[^&]*&([^&]*)").matcher(plain);
    if (repeated.find()) {
      return "the attribute " + Names.quote(repeated.group(1)) + " is repeated; keep one";
    } else if (plain.contains("PrefixUnbound")) {
      return "a name has a namespace prefix that is not declared; remove the prefix";
    } else if (plain.contains("within the same entity")) {
      return "the file ends too soon; look for a missing end tag";
    }
    return plain
        + (plain.contains("entity") ? " Entities are not supported; write & as &amp;" : "");
  }
}
