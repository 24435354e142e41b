using LineController.Core.Files;
using LineController.Service.Infrastructure;
using LineController.Service.Protocols.Contracts;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.OpcUa;

/// <summary>Probes an OPC UA server: it logs in as the command line says, and browses. It writes nothing.</summary>
internal sealed class OpcUaProbe : IProbe
{
    private const string PasswordVariable = "LINECONTROLLER_OPCUA_PASSWORD";
    private const string ObjectsFolderNode = "i=85";

    private static readonly ProtocolOption TrustOption = new(
        "--trust",
        "SHA256",
        "OPC UA: the fingerprint of the server's certificate. Leave it out to be shown it."
    );
    private static readonly ProtocolOption SecurityOption = new(
        "--security",
        "MODE",
        "OPC UA: signAndEncrypt, sign or none. [default: signAndEncrypt]"
    );
    private static readonly ProtocolOption UserOption = new(
        "--user",
        "NAME",
        $"OPC UA: the user. The password comes from {PasswordVariable}."
    );
    private static readonly ProtocolOption RootOption = new(
        "--root",
        "NODE",
        "OPC UA: where to begin browsing. [default: the Objects folder]"
    );

    public string Scheme => "opc.tcp://";

    public string TargetHelp => "opc.tcp://HOST:PORT to browse";

    public IReadOnlyList<ProtocolOption> Options => [TrustOption, SecurityOption, UserOption, RootOption];

    public bool Accepts(string target) => OpcUaSettings.IsUrl(target);

    public async Task<ProbeResult> RunAsync(ProbeRequest request, CancellationToken cancellation)
    {
        var settings = ReadSettings(request.Target, request.Options);
        var root = ReadRoot(request.Options);
        try
        {
            await using var stack = new OpcUaBridge(OpcUaBridge.Locate());
            var identity = OpcUaIdentity.ForClient(request.DataFolder);
            var connector = new OpcUaConnector(settings, identity, fingerprint => $"add --trust {fingerprint}");
            var namespaces = await connector.ConnectAsync(stack, cancellation);

            var requests = await UaRequests.BeginAsync(stack, cancellation);
            var browser = new ServerBrowser(stack, requests, namespaces, ToSiteSyntax(settings));
            return new ProbeResult(await browser.BrowseAsync(root, cancellation));
        }
        catch (OpcUaException error)
        {
            return ProbeResult.Failed($"{error.Message.TrimEnd('.')}.");
        }
    }

    private static OpcUaSettings ReadSettings(string url, IOptionValues options)
    {
        var settings = new OpcUaSettings("probe", url)
        {
            Security = OpcUaSourceFormat.ReadSecurity(options.Value(SecurityOption)),
            TrustedFingerprints = OpcUaSourceFormat.ReadFingerprints(options.Value(TrustOption)),
        };
        if (options.Text(UserOption) is not { } user)
            return settings;

        if (settings.Security == OpcUaSecurity.None || Secrets.Read(PasswordVariable) is null)
        {
            throw new InputException(
                UserOption.Name,
                null,
                "A user needs a password, and a secured connection to send it over.",
                $"Set {PasswordVariable}, and do not use --security none."
            );
        }
        return settings with { User = user, PasswordVariable = PasswordVariable };
    }

    private static string ReadRoot(IOptionValues options)
    {
        var root = options.Text(RootOption) ?? ObjectsFolderNode;
        if (NodeIds.IsValid(root))
            return root;
        throw new InputException(RootOption.Name, null, "It is not an OPC UA node.", "Write it as 'nsu=URI;s=NAME'.");
    }

    // The settings as they stand between braces in a site file.
    private static string ToSiteSyntax(OpcUaSettings settings)
    {
        List<string> entries = [$"opcua: {SiteSyntax.Quote(settings.Url)}"];
        if (settings.Security != OpcUaSettings.DefaultSecurity)
            entries.Add($"security: {SiteSyntax.Word(settings.Security)}");
        if (settings.TrustedFingerprints.Count > 0)
            entries.Add($"trust: {settings.TrustedFingerprints[0]}");
        if (settings.User is not null)
            entries.Add($"user: {SiteSyntax.Quote(settings.User)}, passwordVariable: {settings.PasswordVariable}");
        return string.Join(", ", entries);
    }
}
