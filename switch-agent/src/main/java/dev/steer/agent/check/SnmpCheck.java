package dev.steer.agent.check;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.snmp4j.PDU;
import org.snmp4j.asn1.BER;
import org.snmp4j.asn1.BERInputStream;
import org.snmp4j.mp.SnmpConstants;
import org.snmp4j.smi.Integer32;
import org.snmp4j.smi.OID;
import org.snmp4j.smi.OctetString;
import org.snmp4j.smi.Variable;
import org.snmp4j.smi.VariableBinding;

/**
 * Passes when an SNMP v2c GET returns the object, with the expected value if one is given. SNMP4J
 * does the encoding; its sessions are not used, since each costs two threads and cannot tell a
 * closed port from silence. Not a record, so that the community is never printed.
 */
final class SnmpCheck implements Check {
  private static final int LONGEST_ANSWER = 65_535;

  private final InetSocketAddress address;
  private final OctetString community;
  private final OID oid;
  private final @Nullable String expectValue;

  SnmpCheck(InetSocketAddress address, String community, OID oid, @Nullable String expectValue) {
    this.address = address;
    this.community = new OctetString(community.getBytes(UTF_8));
    this.oid = oid;
    this.expectValue = expectValue;
  }

  @Override
  public CheckResult run(Duration timeout) {
    Integer32 id = new Integer32(ThreadLocalRandom.current().nextInt(1, Integer.MAX_VALUE));
    try (DatagramSocket socket = new DatagramSocket()) {
      byte[] request = request(id);
      socket.connect(address);
      socket.setSoTimeout((int) timeout.toMillis());
      socket.send(new DatagramPacket(request, request.length));
      DatagramPacket answer = new DatagramPacket(new byte[LONGEST_ANSWER], LONGEST_ANSWER);
      socket.receive(answer);
      return judge(ByteBuffer.wrap(answer.getData(), 0, answer.getLength()), id);
    } catch (PortUnreachableException e) {
      return CheckResult.down("nothing listens on UDP port " + address.getPort());
    } catch (IOException e) {
      return CheckResult.failed(e, timeout);
    }
  }

  private byte[] request(Integer32 id) throws IOException {
    Integer32 version = new Integer32(SnmpConstants.version2c);
    PDU get = new PDU();
    get.setType(PDU.GET);
    get.setRequestID(id);
    get.add(new VariableBinding(oid));
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    BER.encodeHeader(
        out, BER.SEQUENCE, version.getBERLength() + community.getBERLength() + get.getBERLength());
    version.encodeBER(out);
    community.encodeBER(out);
    get.encodeBER(out);
    return out.toByteArray();
  }

  private CheckResult judge(ByteBuffer message, Integer32 id) {
    PDU response = new PDU();
    try (BERInputStream in = new BERInputStream(message)) {
      BER.decodeHeader(in, new BER.MutableByte());
      new Integer32().decodeBER(in);
      new OctetString().decodeBER(in);
      response.decodeBER(in);
    } catch (IOException | RuntimeException e) {
      return CheckResult.down("the answer is not SNMP");
    }
    if (response.getType() != PDU.RESPONSE || !id.equals(response.getRequestID())) {
      return CheckResult.down("the answer is not for this request");
    }
    if (response.getErrorStatus() != PDU.noError) {
      return CheckResult.down(oid + ": " + response.getErrorStatusText());
    }
    if (response.size() != 1 || response.get(0).isException()) {
      return CheckResult.down("the box has no object " + oid);
    }
    Variable value = response.get(0).getVariable();
    if (expectValue == null
        || expectValue.equals(value.toString())
        || (value instanceof OctetString text
            && expectValue.equals(new String(text.getValue(), UTF_8)))) {
      return CheckResult.UP;
    }
    return CheckResult.down(oid + " is \"" + value + "\", expected \"" + expectValue + "\"");
  }
}
