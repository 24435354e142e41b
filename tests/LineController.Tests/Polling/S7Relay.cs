using System.Net;
using System.Net.Sockets;

namespace LineController.Tests.Polling;

/// <summary>Stands between a client and a real S7 server, so that a test can change the replies on their way.</summary>
internal sealed class S7Relay(int serverPort) : ScriptedServer
{
    private const int FunctionAt = 17;
    private const int Read = 4;

    /// <summary>Turns the reply to a read into the pieces that are sent.</summary>
    public Func<byte[], byte[][]> Tamper { get; set; } = reply => [reply];

    /// <summary>
    /// What an S7-1200 or 1500 answers with PUT/GET off: an acknowledgement with no data, and the error 0x8104.
    /// </summary>
    public static byte[][] PutGetIsOff(byte[] reply) =>
        [
            [3, 0, 0, 19, 2, 0xf0, 0x80, 0x32, 2, 0, 0, reply[11], reply[12], 0, 0, 0, 0, 0x81, 0x04],
        ];

    protected override async Task ServeOneAsync(NetworkStream stream)
    {
        using var server = new TcpClient { NoDelay = true };
        await server.ConnectAsync(IPAddress.Loopback, serverPort);
        while (true)
        {
            var request = await ReadFrameAsync(stream);
            await server.GetStream().WriteAsync(request);
            var reply = await ReadFrameAsync(server.GetStream());
            foreach (var piece in request[5] == 0xf0 && request[FunctionAt] == Read ? Tamper(reply) : [reply])
                await stream.WriteAsync(piece);
        }
    }

    private static async Task<byte[]> ReadFrameAsync(NetworkStream stream)
    {
        var header = await ReadAsync(stream, 4);
        return [.. header, .. await ReadAsync(stream, Word(header, 2) - header.Length)];
    }
}
