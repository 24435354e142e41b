using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace LineController.Tests.Integration;

/// <summary>What is shipped, as far as it can be tried with no container engine and no cluster.</summary>
[Trait("Tier", "Slow")]
public sealed class ShippingTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    private static async Task Shell(string where, string command)
    {
        using var shell = await new Child(
            "bash",
            ["-ec", $"cd \"$1\"; {command}", "bash", where],
            ("MSBUILDDISABLENODEREUSE", "1"),
            ("UseSharedCompilation", "false")
        ).Ended();
        Assert.True(shell.ExitCode == 0, $"{command}\n{shell.Out}\n{shell.Error}");
    }

    /// <summary>The node at a path of keys and indices, such as "containers.0.args".</summary>
    private static InputNode At(InputNode node, string path)
    {
        foreach (var key in path.Split('.'))
        {
            if (node.Items is { } items)
                node = items[int.Parse(key, provider: null)];
            else
                node = node.Map.Single(entry => entry.Key.Text == key).Value;
        }

        return node;
    }

    private static InputNode Yaml(string text) => YamlReader.Read(text, "deploy");

    /// <summary>Asserts that the program knows every option of this command line.</summary>
    private static async Task AssertIsCommand(IEnumerable<string> words)
    {
        using var help = await Child.RunLinectl(words.First(), "--help");
        Assert.All(words.Where(word => word.StartsWith("--", StringComparison.Ordinal)), option =>
            Assert.Contains($"  {option} ", help.Out)
        );
    }

    // In the image it listens on every address. A test may listen on loopback alone, so that much is only read.
    private async Task AssertDefaultCommandServesThePage(string lastStage)
    {
        var command = JsonSerializer.Deserialize<string[]>(Regex.Match(lastStage, "\nCMD (.+)").Groups[1].Value)!;
        Assert.Contains("--duration forever --http 0.0.0.0:8080 --open-reads", string.Join(' ', command));

        var http = $"127.0.0.1:{Ports.Free()}";
        using var demo = new Child(folder["app/linectl"], command.Select(word => word.Replace("0.0.0.0:8080", http)));
        await Demo.FinishesAPart(demo);
        await Shell(folder.Root, $"app/linectl health --http {http}");
        Assert.Equal(0, (await demo.Signal("TERM")).ExitCode);
    }

    private string[] RunDemoLine(string http) =>
        ["run", Repository.Path("config", "demo.yaml"), "--data", folder["data"], "--http", http, "--mqtt-listen", "0"];

    [Fact]
    public async Task From_a_fresh_copy_the_Dockerfile_builds_and_the_package_installs_elsewhere_and_runs_the_demo()
    {
        await Shell(
            Repository.Path(),
            $"mkdir {folder["source"]}; tar -c --exclude-from=.dockerignore . | tar -x -C {folder["source"]}"
        );
        var stages = File.ReadAllText(Repository.Path("Dockerfile")).Split("\nFROM ");
        var commands = Regex
            .Matches(stages.Single(stage => stage.Contains(" AS build")), "^RUN (.+)$", RegexOptions.Multiline)
            .Select(run => run.Groups[1].Value)
            .ToList();
        Assert.Equal(2, commands.Count);
        foreach (var command in commands)
            await Shell(folder["source"], command);
        await Shell(
            folder["source"],
            $"dotnet pack src/LineController.Cli --output {folder["packages"]}; mv artifacts/app {folder["app"]}"
        );
        Directory.Delete(folder["source"], recursive: true);

        await Shell(folder.Root, "dotnet tool install LineController --tool-path tool --source packages");

        // Each of these needs a bridge of its own in the package.
        foreach (var protocol in new[] { "opcua", "modbus" })
        {
            using var demo = new Child(folder["tool/linectl"], [.. Demo.Arguments, "--protocol", protocol]);
            await Demo.FinishesAPart(demo);
            await demo.Signal("TERM");
            Assert.True(demo.Json.Number("finished") > 0);
        }

        await AssertDefaultCommandServesThePage(stages[^1]);

        // The image's own health check, against the image's own program.
        Assert.Matches("(?s)\nUSER \\$APP_UID\n.*HEALTHCHECK .*\\[\"/app/linectl\", \"health\"\\]", stages[^1]);
        var http = $"127.0.0.1:{Ports.Free()}";
        await Shell(folder.Root, $"if app/linectl health --http {http}; then exit 1; fi");
        using var service = new Child(folder["app/linectl"], RunDemoLine(http));
        await service.Logs("HTTP listens");
        await Shell(folder.Root, $"app/linectl health --http {http}");
        using var client = new HttpClient();
        Assert.Contains("page.js", await client.GetStringAsync($"http://{http}/"));
    }

    [Fact]
    public async Task The_compose_file_has_no_default_password_opens_only_loopback_and_mounts_what_exists()
    {
        var services = At(Yaml(File.ReadAllText(Repository.Path("deploy", "compose.yaml"))), "services");
        IEnumerable<InputNode> All(string key) =>
            services
                .Map.SelectMany(service => service.Value.Map)
                .Where(entry => entry.Key.Text == key)
                .Select(entry => entry.Value);

        var secrets = All("environment")
            .SelectMany(variables => variables.Map)
            .Where(variable => Regex.IsMatch(variable.Key.Text, "PASSWORD|TOKEN"))
            .ToList();
        Assert.Equal(9, secrets.Count);
        Assert.All(secrets, secret => Assert.Matches(@"^\$\{\w+:\?.+\}$", secret.Value.Text));
        Assert.All(All("ports").SelectMany(ports => ports.List), port => Assert.StartsWith("127.0.0.1:", port.Text));
        var mounts = All("volumes").SelectMany(volumes => volumes.List).Select(volume => volume.Text.Split(':')[0]);
        foreach (var path in mounts.Where(mount => mount.StartsWith('.')))
            Assert.True(Path.Exists(Repository.Path("deploy", path)), path);

        await AssertIsCommand(At(services, "controller.command").List.Select(word => word.Text));
        await AssertIsCommand(At(services, "emulator.command").List.Select(word => word.Text));

        var sourceFile = Repository.Path("deploy", "grafana", "provisioning", "datasources", "influxdb.yaml");
        var source = At(Yaml(File.ReadAllText(sourceFile)), "datasources.0");
        Assert.All(Directory.GetFiles(Repository.Path("deploy", "grafana", "dashboards")), board =>
            Assert.Contains($"\"uid\": \"{At(source, "uid").Text}\"", File.ReadAllText(board))
        );
    }

    [Fact]
    public async Task The_Kubernetes_manifest_gives_a_valid_line_one_owner()
    {
        var objects = File.ReadAllText(Repository.Path("deploy", "kubernetes", "gearbox.yaml"))
            .Split("\n---\n")
            .Select(Yaml)
            .ToDictionary(node => At(node, "kind").Text);
        var set = At(objects["StatefulSet"], "spec");
        var pod = At(set, "template.spec");
        static IEnumerable<(string, string)> Labels(InputNode node) =>
            node.Map.Select(label => (label.Key.Text, label.Value.Text));

        Assert.Equal("1", At(set, "replicas").Text);
        Assert.Equal("gearbox", Lines.Parse(At(objects["ConfigMap"], "data").Map.Single().Value.Text).Id);
        Assert.Equal(Labels(At(set, "template.metadata.labels")), Labels(At(set, "selector.matchLabels")));
        Assert.Equal(Labels(At(set, "template.metadata.labels")), Labels(At(objects["Service"], "spec.selector")));
        Assert.Equal(
            At(pod, "volumes")
                .List.Select(volume => At(volume, "name").Text)
                .Append(At(set, "volumeClaimTemplates.0.metadata.name").Text),
            At(pod, "containers.0.volumeMounts").List.Select(mount => At(mount, "name").Text)
        );
        await AssertIsCommand(At(pod, "containers.0.args").List.Select(word => word.Text));
    }

    [Fact]
    public async Task The_systemd_unit_verifies_and_the_service_tells_systemd_when_it_is_ready()
    {
        var unit = File.ReadAllText(Repository.Path("deploy", "systemd", "linecontroller.service"));
        await AssertIsCommand(Regex.Match(unit, "ExecStart=(.+)").Groups[1].Value.Split(' ').Skip(1));
        var installed = folder.Write(
            "linecontroller.service",
            unit.Replace("/opt/linecontroller/", AppContext.BaseDirectory)
        );
        using var verify = await new Child(Child.Require("systemd-analyze", "systemd"), ["verify", installed]).Ended();
        Assert.Equal(0, verify.ExitCode);
        Assert.DoesNotContain("linecontroller.service", verify.Error);

        using var manager = new Socket(AddressFamily.Unix, SocketType.Dgram, default);
        manager.Bind(new UnixDomainSocketEndPoint(folder["notify"]));
        using var service = Child.Linectl(RunDemoLine(http: "0"), ("NOTIFY_SOCKET", folder["notify"]));
        var message = new byte[100];
        var length = await manager.ReceiveAsync(message).WaitAsync(TimeSpan.FromMinutes(3));
        Assert.Equal("READY=1", Encoding.ASCII.GetString(message, 0, length));
        Assert.Equal(0, (await service.Signal("TERM")).ExitCode);
    }
}
