using LineController.Core.Files;

namespace LineController.Service.Protocols.Polling;

/// <summary>The host and port of a device.</summary>
internal sealed record Endpoint(string Host, int Port)
{
    /// <summary>Reads HOST or HOST:PORT, with or without the protocol's scheme in front.</summary>
    /// <param name="scheme">Such as modbus://.</param>
    public static Endpoint Read(InputNode node, string scheme, int usualPort)
    {
        var text = node.Text.Trim();
        var url = text.StartsWith(scheme, StringComparison.OrdinalIgnoreCase) ? text : scheme + text;
        var isUrl = Uri.TryCreate(url, UriKind.Absolute, out var uri);
        if (isUrl && uri is { Host.Length: > 0, UserInfo: "", PathAndQuery: "/", Port: not 0 })
            return new Endpoint(uri.IdnHost, uri.Port < 0 ? usualPort : uri.Port);
        throw node.Error("This is not the address of a device.", $"Write HOST:PORT, as in 10.0.0.7:{usualPort}.");
    }

    public override string ToString() => Host.Contains(':') ? $"[{Host}]:{Port}" : $"{Host}:{Port}";
}
