using LineController.Service.Protocols.Contracts;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.OpcUa;

/// <summary>How messages to a server are protected. The names are those of OPC UA's security modes.</summary>
internal enum OpcUaSecurity
{
    SignAndEncrypt,
    Sign,
    None,
}

/// <summary>The PEM files of a user who logs in with a certificate.</summary>
internal sealed record UserCertificateFiles(string Certificate, string Key);

/// <summary>A source that is one OPC UA server.</summary>
internal sealed record OpcUaSettings(string Name, string Url) : SourceSettings(Name)
{
    public const OpcUaSecurity DefaultSecurity = OpcUaSecurity.SignAndEncrypt;

    public static readonly TimeSpan DefaultInterval = TimeSpan.FromMilliseconds(50);

    public OpcUaSecurity Security { get; init; } = DefaultSecurity;

    /// <summary>The SHA-256 fingerprints of the certificates that the server may show.</summary>
    public IReadOnlyList<string> TrustedFingerprints { get; init; } = [];

    public string? User { get; init; }

    /// <summary>The name of the environment variable, never the password itself.</summary>
    public string? PasswordVariable { get; init; }

    public UserCertificateFiles? UserCertificate { get; init; }

    /// <summary>How often the server is asked to sample and publish.</summary>
    public TimeSpan Interval { get; init; } = DefaultInterval;

    /// <summary>Whether the text is the address of a server. One that holds a user or a password is not.</summary>
    public static bool IsUrl(string text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out var uri))
            return false;
        return uri.Scheme == "opc.tcp" && uri.Host.Length > 0 && uri.UserInfo.Length == 0;
    }

    public override SignalSource CreateSource(SourceContext context)
    {
        var bridgeProgram = OpcUaBridge.Locate();
        var identity = OpcUaIdentity.ForClient(context.DataFolder);
        return new OpcUaSource(this, () => new OpcUaBridge(bridgeProgram), identity, context.Time, context.Logger);
    }
}
