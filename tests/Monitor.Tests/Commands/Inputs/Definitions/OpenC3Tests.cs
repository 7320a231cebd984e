namespace Sparewatch.Monitor.Tests.Commands.Inputs.Definitions;

public sealed class OpenC3Tests : IDisposable
{
    private const string Packet = "TELEMETRY SAT HK BIG_ENDIAN\n";
    private const string Limits = "LIMITS DEFAULT 1 ENABLED 1 2 8 9\n";
    private const string Settings =
        "{low: {dangerous: 2, critical: 1}, high: {dangerous: 8, critical: 9}, persistence: 1}";

    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("ITEM V 0 16 UINT 'About # it'")]
    [InlineData("APPEND_ITEM V 16 UINT \"About # it\" LITTLE_ENDIAN # a remark")]
    [InlineData("id_item V 0 16 UINT 7 'About # it'")]
    [InlineData("APPEND_ID_ITEM V 16 &\n UINT 7 \"About \" \\\n # between\n \"# it\"")]
    [InlineData(
        "ITEM V 0 0 DERIVED\nDESCRIPTION 'About' +\n'# it'\nGENERIC_READ_CONVERSION_START\nITEM +\n2\nGENERIC_READ_CONVERSION_END"
    )]
    public async Task Each_form_of_item_is_read(string item)
    {
        var draft = await Drafted.OfTextAsync($"{Packet}{item}\n{Limits}");
        Assert.Equal(Settings, draft.Parameters["SAT__HK__V"]);
        Assert.Contains("SAT__HK__V  # About # it\n", draft.Text);
        Assert.Empty(draft.Skipped);
    }

    [Fact]
    public async Task Sets_become_modes_and_states_become_bad_values()
    {
        var draft = await Drafted.OfTextAsync(
            Packet
                + """
                APPEND_ITEM T 32 FLOAT
                  UNITS Celsius C
                  LIMITS DEFAULT 2 ENABLED -1_000 -70 0x3C 80 -20 30
                  LIMITS tvac 2 ENABLED 10 10 30 40
                APPEND_ITEM LINK 8 UINT
                  STATE UP 1 GREEN
                  STATE "NO LOCK" 2 yellow
                  STATE OTHER ANY RED
                APPEND_ITEM PLAIN 8 UINT
                  STATE ON 1
                COMMAND SAT NOOP BIG_ENDIAN
                  APPEND_PARAMETER X 8 UINT 0 1 0
                    STATE FIRE 1 HAZARDOUS
                """
        );
        Assert.Equal(
            "{unit: C, nominal: 5, low: {dangerous: -70, critical: -1000}, high: {dangerous: 60, critical: 80}, persistence: 2, "
                + "mode_channel: LIMITS_SET, modes: {TVAC: {low: {dangerous: 10, critical: 10}, high: {dangerous: 30, critical: 40}}}}",
            draft.Parameters["SAT__HK__T"]
        );
        Assert.Equal("{bad_values: {dangerous: [\"NO LOCK\"], critical: [OTHER]}}", draft.Parameters["SAT__HK__LINK"]);
        Assert.Equal((2, 0), (draft.Parameters.Count, draft.Skipped.Count));
        Assert.Equal("normal", draft.StateOf("SAT__HK__T", new() { ["SAT__HK__T"] = 50 }));
        Assert.Equal("critical", draft.StateOf("SAT__HK__T", new() { ["SAT__HK__T"] = 50, ["LIMITS_SET"] = "TVAC" }));
    }

    [Fact]
    public async Task A_plugins_files_select_render_and_delete()
    {
        Directory.CreateDirectory(_files.PathOf("EPS/cmd_tlm"));
        var partial = _files.Write(
            "EPS/cmd_tlm/_cell.txt",
            "APPEND_ITEM CELL<%= n %> 8 UINT\nLIMITS DEFAULT 1 ENABLED 1 2 8 <%= top %>"
        );
        var main = _files.Write(
            "EPS/cmd_tlm/tlm.txt",
            $$"""
            # <%= never closed
            TELEMETRY <%= target_name %> HK BIG_ENDIAN "From <%= target_name %>"
              <%= render "_cell.txt", locals: {n: 1, top: "9"} %>
              <%= render('_cell.txt', locals: {:n => 2, :top => 10}) -%>
              <%# a remark %>
              APPEND_ITEM GONE 8 UINT
                {{Limits}}
            """
        );
        var changes = _files.Write(
            "EPS/cmd_tlm/z.txt",
            $"SELECT_TELEMETRY <%= target_name %> hk\nDELETE_ITEM gone\nSELECT_ITEM cell2\n{Limits}"
        );
        var draft = await Drafted.OfAsync(partial, main, changes);
        Assert.Equal(new() { ["EPS__HK__CELL1"] = Settings, ["EPS__HK__CELL2"] = Settings }, draft.Parameters);
        Assert.Empty(draft.Skipped);
    }

    [Theory]
    [InlineData(
        $"<% (1..2).each do |i| %>\nAPPEND_ITEM X<%= i %> 8 UINT\n{Limits}<% end %>",
        "^5 SAT__HK__X… .*ERB code"
    )]
    [InlineData(
        $"APPEND_ITEM X 8 UINT\n<% if hot # or cold %>\n{Limits}<% else %>\n{Limits}<% end %>",
        "^6 SAT__HK__X .*ERB code"
    )]
    [InlineData(
        "APPEND_ITEM X 8 UINT\n<%\n top = [1].map { |x| x }\n%>\nLIMITS DEFAULT 1 ENABLED 1 2 3 <%= top %>",
        "^8 SAT__HK__X .*ERB code"
    )]
    [InlineData("<%= more_items %>", "ERB code writes this line")]
    [InlineData("<%= render '../_other.txt' %>", "leads out of")]
    [InlineData("APPEND_ITEM X 8 UINT\nLIMITS DEFAULT 1 DISABLED 1 2 8 9", "^5 SAT__HK__X its limits are disabled")]
    [InlineData("APPEND_ITEM X 8 UINT\nLIMITS DEFAULT 1 ENABLED 9 8 2 1", "must rise")]
    [InlineData("APPEND_ITEM X 8 UINT\nLIMITS DEFAULT 1 ENABLED 1 2 8", "four or six")]
    [InlineData("APPEND_ITEM X 8 UINT\nLIMITS DEFAULT 1 ENABLED 1 2 8,5 9", "'8,5' is not a number")]
    [InlineData("APPEND_ITEM X 8 UINT\nLIMITS TVAC 1 ENABLED 1 2 8 9", "no DEFAULT limits")]
    [InlineData("APPEND_ITEM X 8 UINT\nLIMITS DEFAULT 1 ENABLED SEQUENCE RED", "the one before it")]
    [InlineData("APPEND_ITEM X 8 UINT\nSTATE BAD 1 PINK", "'PINK' is not")]
    [InlineData($"APPEND_ARRAY_ITEM X 8 UINT 80\n{Limits}", "array")]
    [InlineData("LIMTS DEFAULT 1 ENABLED 0 1 2 3", "'LIMTS' is not a keyword")]
    public async Task What_cannot_be_read_is_listed_and_spares_its_neighbours(string lines, string skipped)
    {
        var draft = await Drafted.OfTextAsync(
            $"{Packet}APPEND_ITEM A 8 UINT\n{Limits}{lines}\nAPPEND_ITEM B 8 UINT\n{Limits}"
        );
        Assert.Equal(new() { ["SAT__HK__A"] = Settings, ["SAT__HK__B"] = Settings }, draft.Parameters);
        Assert.Matches(skipped, Assert.Single(draft.Skipped));
    }

    [Fact]
    public async Task Limits_after_an_unknown_item_do_not_reach_the_item_before_it()
    {
        var draft = await Drafted.OfTextAsync(
            $"{Packet}APPEND_ITEM A 8 UINT\n{Limits}SELECT_ITEM NONE\nLIMITS DEFAULT 1 ENABLED 0 1 2 3"
        );
        Assert.Equal(Settings, draft.Parameters["SAT__HK__A"]);
        Assert.Equal(2, draft.Skipped.Count);
    }
}
