using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace LineController.Tests.Polling;

/// <summary>A request as it came over the wire.</summary>
internal sealed record ModbusRequest(int Unit, int Function, int Start, int Count)
{
    public bool IsWrite => Function > 4;
}

/// <summary>
/// A Modbus device on loopback that a test can make misbehave in ways that a proper server will not. It has holding
/// registers only.
/// </summary>
internal sealed class ScriptedModbus : ScriptedServer
{
    public ushort[] Registers { get; } = new ushort[1_000];

    public ConcurrentQueue<ModbusRequest> Requests { get; } = new();

    /// <summary>Turns the right reply to a request into the one that is sent. Null sends none.</summary>
    public Func<ModbusRequest, byte[], Task<byte[]?>> Tamper { get; set; } =
        (_, reply) => Task.FromResult<byte[]?>(reply);

    /// <summary>An exception reply in place of another.</summary>
    public static byte[] Exception(byte[] reply, int code) =>
        [.. reply[..4], 0, 3, reply[6], (byte)(reply[7] | 0x80), (byte)code];

    public void Answer(Func<ModbusRequest, byte[], byte[]?> tamper) =>
        Tamper = (request, reply) => Task.FromResult(tamper(request, reply));

    protected override async Task ServeOneAsync(NetworkStream stream)
    {
        var header = await ReadAsync(stream, 7);
        var body = await ReadAsync(stream, Word(header, 4) - 1);
        var request = new ModbusRequest(header[6], body[0], Word(body, 1), body[0] == 6 ? 1 : Word(body, 3));
        Requests.Enqueue(request);

        byte[] content = request.IsWrite ? body[..5] : [body[0], (byte)(2 * request.Count), .. Read(request)];
        byte[] right = [.. header[..4], 0, (byte)(content.Length + 1), header[6], .. content];
        var reply = await Tamper(request, right);
        if (request.IsWrite && reply == right)
            Write(request, body.AsSpan(request.Function == 6 ? 3 : 6));
        await stream.WriteAsync(reply ?? []);
    }

    private byte[] Read(ModbusRequest request)
    {
        lock (Registers)
        {
            var words = Registers.Skip(request.Start).Take(request.Count);
            return [.. words.SelectMany(word => new[] { (byte)(word >> 8), (byte)word })];
        }
    }

    private void Write(ModbusRequest request, Span<byte> data)
    {
        for (var word = 0; word < request.Count; word++)
            Registers[request.Start + word] = BinaryPrimitives.ReadUInt16BigEndian(data[(2 * word)..]);
    }
}

/// <summary>A server on a free port of loopback, which serves each connection one request after another.</summary>
internal abstract class ScriptedServer : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);

    protected ScriptedServer()
    {
        listener.Start();
        _ = AcceptAsync();
    }

    public string Address => listener.LocalEndpoint.ToString()!;

    public void Dispose() => listener.Dispose();

    protected static int Word(byte[] bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(at));

    protected static async Task<byte[]> ReadAsync(NetworkStream stream, int count)
    {
        var bytes = new byte[count];
        await stream.ReadExactlyAsync(bytes);
        return bytes;
    }

    protected abstract Task ServeOneAsync(NetworkStream stream);

    private async Task AcceptAsync()
    {
        while (true)
            _ = ServeAsync(await listener.AcceptTcpClientAsync());
    }

    // It ends with an exception when the client hangs up.
    private async Task ServeAsync(TcpClient client)
    {
        using (client)
        {
            client.NoDelay = true;
            while (true)
                await ServeOneAsync(client.GetStream());
        }
    }
}
