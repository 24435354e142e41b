using LineController.Core.Files;

namespace LineController.Planning;

/// <summary>What the planners' files have in common: a version, and the key 'study', which names the planner.</summary>
internal static class StudyFile
{
    public const int Version = 1;

    /// <summary>Null if the file is not a study, as a line file is not.</summary>
    public static Node? Read(string path, string kind, ICollection<Problem> warnings)
    {
        var root = YamlReader.Read(TextFile.Decode(TextFile.ReadBytes(path), path, warnings), path);
        if (root.Map.FirstOrDefault(entry => Spelling.Plain(entry.Key.Text) == "study").Value is not { } study)
            return null;
        root.RefuseVersionAbove(Version);
        return study.OneOf(["buffers", "releases", "capacity"], "kind of study") is var named && named != kind
            ? throw study.Error($"This is a study of {named}.", $"Run it with 'linectl plan {named}'.")
            : root;
    }

    public static Node Require(string path, string kind, ICollection<Problem> warnings) =>
        Read(path, kind, warnings) ?? throw new InputException(path, 1, "This is not a study.", $"A study begins with 'study: {kind}'. There are examples in config/studies.");
}
