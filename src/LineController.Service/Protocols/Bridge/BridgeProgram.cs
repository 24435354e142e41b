using System.Diagnostics;
using System.Text;
using LineController.Core.Files;

namespace LineController.Service.Protocols.Bridge;

/// <summary>A bridge's script, and the Node.js that runs it.</summary>
internal sealed record BridgeProgram(string NodePath, string ScriptPath)
{
    private const string NodeVariable = "LINECONTROLLER_NODE";

    /// <summary>Finds both, so that a missing one is reported before any connection is tried.</summary>
    /// <param name="bridge">Its folder in src/bridge.</param>
    /// <param name="protocol">What a message says that it is needed for.</param>
    public static BridgeProgram Locate(string bridge, string protocol)
    {
        if (NodeCandidates().FirstOrDefault(File.Exists) is not { } nodePath)
        {
            throw new InputException(
                protocol,
                null,
                "It needs Node.js 20 or later, which was not found.",
                $"Install it, or give the path of node in {NodeVariable}. MQTT and Sparkplug work without it."
            );
        }

        var scriptPath = Path.Combine(AppContext.BaseDirectory, $"{bridge}-bridge", "bridge.cjs");
        if (!File.Exists(scriptPath))
        {
            throw new InputException(
                protocol,
                null,
                "This build has no bridge, as Node.js was missing when it was made.",
                "Build it again with Node.js 20 or later, and npm."
            );
        }
        return new BridgeProgram(nodePath, scriptPath);
    }

    /// <summary>Starts it with all three of its standard streams redirected.</summary>
    public Process Start()
    {
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        var start = new ProcessStartInfo(NodePath, [ScriptPath])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = utf8,
            StandardOutputEncoding = utf8,
        };
        return Process.Start(start)!;
    }

    private static IEnumerable<string> NodeCandidates()
    {
        var chosen = Environment.GetEnvironmentVariable(NodeVariable);
        if (!string.IsNullOrEmpty(chosen))
            return [chosen];

        var fileName = OperatingSystem.IsWindows() ? "node.exe" : "node";
        var searchPath = Environment.GetEnvironmentVariable("PATH") ?? "";
        return searchPath.Split(Path.PathSeparator).Select(folder => Path.Combine(folder, fileName));
    }
}
