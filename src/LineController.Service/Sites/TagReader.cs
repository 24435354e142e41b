using LineController.Core.Files;
using LineController.Service.Protocols;
using LineController.Service.Protocols.Contracts;
using LineController.Service.Signals;

namespace LineController.Service.Sites;

/// <summary>Finds the source that a tag in the site file belongs to, and has its protocol read the tag.</summary>
internal sealed class TagReader(Dictionary<string, DeclaredSource> sources, ICollection<Problem> warnings)
{
    private const string SourceKey = "source";

    private static readonly ISourceFormat[] Formats =
    [
        .. ProtocolRegistry.WithSources.Select(protocol => protocol.SourceFormat!),
    ];

    private static readonly string[] PlaceKeys = [.. Formats.SelectMany(format => format.PlaceKeys).Distinct()];

    // Messages list these, beginning with the richest protocol.
    private static readonly string[] AddressKeys =
    [
        .. Enumerable.Reverse(Formats).SelectMany(format => format.AddressKeys).Distinct(),
    ];

    /// <summary>The keys that a tag takes from its machine if it leaves them out.</summary>
    public static IReadOnlyList<string> InheritedKeys { get; } = [SourceKey, .. PlaceKeys];

    /// <summary>Checks the keys of a tag against those of all protocols. Null for a bare address.</summary>
    /// <param name="extraKeys">The keys that the caller reads itself.</param>
    public static InputFields? ReadFields(InputNode tag, string[] extraKeys) =>
        tag.Entries is null ? null : tag.Fields([.. InheritedKeys, .. AddressKeys, .. extraKeys]);

    /// <param name="extraKeys">The keys that the caller reads itself.</param>
    public Tag ReadSignalTag(InputNode node, InputFields machine, string[] extraKeys) =>
        Read(node, ReadFields(node, extraKeys), machine, isWritten: false);

    public Tag ReadPermitTag(InputNode node, InputFields machine) =>
        Read(node, ReadFields(node, []), machine, isWritten: true);

    /// <summary>Whether a whole permit can be sent to the tag.</summary>
    public bool CanCarryMessage(Tag tag) => sources[tag.Source].Format.CanCarryMessage(tag);

    /// <summary>Whether the tag can pace a machine.</summary>
    public bool CanCarryFlag(Tag tag) => sources[tag.Source].Format.CanCarryFlag(tag);

    private static void RefuseKeysOfOtherProtocols(InputFields fields, DeclaredSource source)
    {
        string[] allowed = [.. source.Format.AddressKeys, .. source.Format.PlaceKeys];
        var foreign = AddressKeys.Concat(PlaceKeys).Except(allowed);
        if (foreign.FirstOrDefault(key => fields[key] is not null) is not { } strayKey)
            return;

        throw fields.Node.Error(
            $"{strayKey} means nothing to the source {source.Settings.Name}.",
            $"Use {string.Join(" and ", allowed)}."
        );
    }

    private Tag Read(InputNode node, InputFields? fields, InputFields machine, bool isWritten)
    {
        var source = FindSource(node, fields?[SourceKey] ?? machine[SourceKey]);
        if (fields is not null)
            RefuseKeysOfOtherProtocols(fields, source);

        var entry = new TagEntry
        {
            Source = source.Settings,
            Node = node,
            Fields = fields,
            MachineFields = machine,
            IsWritten = isWritten,
            Warnings = warnings,
        };
        return source.Format.ReadTag(entry);
    }

    private DeclaredSource FindSource(InputNode tag, InputNode? sourceName)
    {
        if (sourceName is not null)
            return sources[sourceName.OneOf(sources.Keys, SourceKey)];
        if (sources.Count == 1)
            return sources.Values.Single();

        throw tag.Error(
            $"{tag.Name} has no source.",
            $"Add 'source: {sources.Keys.FirstOrDefault()}' to it or to its machine."
        );
    }
}
