using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Ingest.Tests.Files;

public class TextFileTests
{
    [Theory]
    [InlineData("utf-8", "")]
    [InlineData("utf-16", "")]
    [InlineData("utf-16BE", "")]
    [InlineData("windows-1252", "")]
    [InlineData("windows-1251", "# Батарея\n")]
    public void A_model_saved_by_a_Windows_editor_loads(string name, string comment)
    {
        using var scratch = new Scratch();
        var encoding = TextDecoding.FindByName(name);
        File.WriteAllBytes(
            scratch.PathOf("m.yaml"),
            [.. encoding.Preamble, .. encoding.GetBytes((comment + Collected.ModelText).ReplaceLineEndings("\r\n"))]
        );
        var model = ModelFile.Load(scratch.PathOf("m.yaml"));
        Assert.Equal(["V", "A", "°C", null, null], model.Parameters.Select(parameter => parameter.Unit));
    }

    [Fact]
    public void A_name_in_an_unnamed_code_page_is_refused() =>
        Assert.StartsWith(
            "m.yaml:2:",
            Assert
                .Throws<BadInputException>(() =>
                    TextFile.Decode(TextDecoding.FindByName("1251").GetBytes("version: 1\nname: Спутник\n"), "m.yaml")
                )
                .Message
        );
}
