using System.Text;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>The text of a file to analyse, which is a model or a part of an Open-PSA fault tree.</summary>
internal sealed record AnalysisFile(string Name, string Text)
{
    public const int MaxBytes = 32 << 20;

    /// <summary>An XML declaration names its encoding within this many bytes.</summary>
    private const int MaxDeclarationBytes = 100;

    /// <summary>DOS programs end a text file with this byte.</summary>
    private const byte EndOfFileMark = 0x1A;

    /// <summary>Where the file lies. An upload or a pipe has no such place, and so can include no other file.</summary>
    public string? FullPath { get; private init; }

    /// <summary>The asset to study, whose overrides then apply to the model.</summary>
    public string? Asset { get; init; }

    public bool IsOpenPsa =>
        Text.AsSpan().TrimStart().StartsWith('<') || Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase);

    public static AnalysisFile Read(string path) => Read(path, name: path);

    public static AnalysisFile Read(string path, string name)
    {
        using var stream = InputFile.OpenPath(path);
        var expectedBytes = stream is { CanSeek: true, Length: > 0 } ? stream.Length : MaxBytes;

        // One byte more reveals a file that is too large.
        var bytes = new byte[Math.Min(MaxBytes, expectedBytes) + 1];
        var length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return Decode(bytes.AsSpan(0, length), name) with { FullPath = stream.CanSeek ? Path.GetFullPath(path) : null };
    }

    public static AnalysisFile Decode(ReadOnlySpan<byte> bytes, string name)
    {
        if (bytes.Length > MaxBytes)
        {
            throw new BadInputException($"{name}: the file is larger than the limit of {MaxBytes >> 20} MB");
        }

        return new AnalysisFile(name, DecodeText(bytes, name));
    }

    /// <param name="top">The gate to study, in Open-PSA files with several at the top.</param>
    public static FaultTree Tree(IReadOnlyList<AnalysisFile> files, string? top = null)
    {
        if (files is [{ IsOpenPsa: false } only])
        {
            if (top is not null)
            {
                throw new BadInputException(
                    $"{only.Name}: --top names a gate of an Open-PSA file, but this is a model"
                );
            }

            return FaultTree.Of(only.Model());
        }

        var reader = new OpenPsaReader();
        foreach (var file in files)
        {
            if (!file.IsOpenPsa)
            {
                throw new BadInputException($"{file.Name}: only Open-PSA files can be given together");
            }

            if (file.Asset is not null)
            {
                throw new BadInputException(
                    $"{file.Name}: --asset names an asset of a model, but this is a fault tree"
                );
            }

            reader.Add(file);
        }

        return reader.Build(top);
    }

    public AssetModel Model() => ModelWithServiceDate().Model;

    /// <summary>The model, and the <c>in_service</c> of the <see cref="Asset"/> if it has one.</summary>
    public (AssetModel Model, DateTime? InService) ModelWithServiceDate()
    {
        if (IsOpenPsa)
        {
            throw new BadInputException($"{Name}: this needs a model file, not an Open-PSA fault tree");
        }

        var model = ModelReader.Parse(Text, Name);
        if (Asset is null)
        {
            return (model, null);
        }

        var models = new ModelSet([model]);
        var own = models.Find(Asset) ?? throw new BadInputException($"--asset: {models.WhyNoneFor(Asset)}");
        return (own, models.InServiceOf(Asset));
    }

    /// <summary>Decodes a text file, which may be XML that declares its code page.</summary>
    public static string DecodeText(ReadOnlySpan<byte> bytes, string name)
    {
        var isPlainAscii = Ascii.IsValid(bytes) && !bytes.ContainsAny((byte)0, (byte)'\r', EndOfFileMark);
        if (isPlainAscii)
        {
            return Encoding.ASCII.GetString(bytes);
        }

        // An editor that saves a file as Unicode leaves the old declaration in it. So the declaration counts only when
        // the bytes are not UTF-8.
        if (!System.Text.Unicode.Utf8.IsValid(bytes) && DeclaredCodePage(bytes) is { } codePage)
        {
            return TextDecoding.FindByName(codePage).GetString(bytes);
        }

        return TextFile.Decode(bytes, name);
    }

    private static string? DeclaredCodePage(ReadOnlySpan<byte> bytes)
    {
        var start = Encoding.ASCII.GetString(bytes[..Math.Min(bytes.Length, MaxDeclarationBytes)]);
        var words = start.Split(['"', '\'', '=', ' '], StringSplitOptions.RemoveEmptyEntries);
        if (words is not ["<?xml", "version", _, "encoding", var name, ..])
        {
            return null;
        }

        return name.StartsWith("utf", StringComparison.OrdinalIgnoreCase) ? null : name;
    }
}
