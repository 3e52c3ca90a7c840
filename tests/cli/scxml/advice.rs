//! Each piece of advice that an SCXML file can get, followed in SCXML.

use serde_json::Value;

use super::on;

/// A file as `before{wrong|mended}after`, its problem, and the words of advice that the change follows.
type Case = (&'static str, &'static str, &'static str);

fn versions(file: &str) -> [String; 2] {
    [0, 1].map(|side| {
        let pieces = file.split(['{', '}']).enumerate();
        pieces.map(|(at, piece)| if at % 2 == 1 { piece.split('|').nth(side).unwrap() } else { piece }).collect()
    })
}

/// The wrong file gets the advice from `command`, and the mended one no problem at all.
fn follow(command: &[&str], cases: &[Case]) {
    let arguments = [command, &["--message-format=json"]].concat();
    for &(file, code, advice) in cases {
        let [wrong, mended] = versions(file).map(|body| on(&body, &arguments));
        let gives_advice = |problem: Value| {
            let notes = problem["notes"].as_array().unwrap().iter();
            problem["code"] == code
                && notes.chain([&problem["help"]]).any(|text| text.as_str().unwrap().contains(advice))
        };
        let mut problems = wrong.stderr.lines().filter_map(|line| serde_json::from_str(line).ok());
        assert!(problems.any(gives_advice), "{file}\n{}", wrong.stderr);
        assert!(mended.code == Some(0) && !mended.stderr.contains("\"code\""), "{file}\n{}", mended.stderr);
    }
}

#[test]
#[rustfmt::skip]
fn on_what_is_refused() {
    follow(&["check"], &[
        ("<state><onentry>{<script>x = 1</script>|<assign location='x' expr='1'/>}</onentry></state>", "E1201", "`<assign>`"),
        ("{<state><invoke src='b.scxml'/></state>|<parallel><state/><state id='b'/></parallel>}", "E1201", "region"),
        ("<state><onentry>{<foreach array='a' item='i'/>|<raise event='a'/><raise event='a'/>}</onentry></state>", "E1201", "each round"),
        ("<state><onentry>{<send event='e' namelist='x'/>|<assign location='x' expr='1'/><send event='e'/>}</onentry></state>", "E1201", "variable"),
        ("<state><onentry><send event='e' delay='1s' {idlocation='x'|id='t'}/><cancel sendid='t'/></onentry></state>", "E1201", "`id`"),
        ("<state><onentry>{<send eventexpr='x'/>|<if cond='x > 0'><send event='e'/></if>}</onentry></state>", "E1201", "`<if>`"),
        ("<state><onentry><send event='e' {target='#_parent'|}/></onentry></state>", "E1201", "remove `target`"),
        ("<state><onentry><send event='e' {type='http'|}/></onentry></state>", "E1201", "remove `type`"),
        ("<state><onentry>{<log expr='x = 1'/>|<assign location='x' expr='1'/>}</onentry></state>", "E1201", "`<assign>`"),
        ("<state><onentry>{<qt:beep/>|<raise event='beep'/>}</onentry></state>", "E1201", "plain SCXML"),
        ("<state><datamodel><data id='y' {src='y.txt'/>|>1</data>}</datamodel></state>", "E1201", "into this file"),
        ("<state>{<include xmlns='http://www.w3.org/2001/XInclude' href='a.xml'/>|<state/>}</state>", "E1201", "in its place"),
        ("<state>{<qt:group><state/></qt:group>|<state/>}</state>", "E1201", "in its place"),
        ("<state id='s'><transition event='e' cond='{_event.data|x} > 0'/></state>", "E1204", "use a variable"),
        ("<state><onentry><assign location='x' expr='{x++|x + 1}'/></onentry></state>", "E1204", "`x + 1`"),
        ("<state><transition event='e' cond='x {=|===} 1'/></state>", "E1204", "`===`"),
        ("<state><transition event='e' cond='x === {\"on\"|1}'/></state>", "E1204", "use numbers"),
        ("<state><onentry><assign location='{x.a|x}' expr='1'/></onentry></state>", "E1204", "of its own"),
        ("<state><transition event='e' cond='Math.max(x, {1, 2|Math.max(1, 2)}) > 2'/></state>", "E1204", "nest"),
        ("<state id='s'><transition event='e'{ cond='Math.random() > 0.5' target='s'>|><st:branch weight='1' target='s'/>}</transition></state>", "E1204", "weighted"),
        ("<state><onentry><send event='e' delayexpr=\"{x|(x + 1) + 'ms'}\"/></onentry></state>", "E1204", "(n + 1) + 'ms'"),
    ]);
}

#[test]
#[rustfmt::skip]
fn on_what_is_invalid() {
    follow(&["check"], &[
        ("<state id='s'><transition event='e' {taget|target}='s'/></state>", "E1202", "`target`"),
        ("<state>{<onentyr/>|<onentry/>}</state>", "E1202", "`<onentry>`"),
        ("<state>{note|<!-- note -->}</state>", "E1202", "comment"),
        ("<state><transition event='a{,| }b'/></state>", "E1202", "spaces"),
        ("<state><transition event='a' type='{inner|internal}'/></state>", "E1202", "`internal`"),
        ("<state><onentry><raise {|event='a'}/></onentry></state>", "E1202", "event=\"name\""),
        ("<state><onentry><assign location='x' {|expr='1'}/></onentry></state>", "E1202", "expr="),
        ("<state><onentry><assign location='x' expr='1'>{2|}</assign></onentry></state>", "E1202", "only `expr`"),
        ("<state><onentry><if {|cond='x > 0'}/></onentry></state>", "E1202", "cond="),
        ("<state><onentry><if cond='x > 0'>{<else/>|}<elseif cond='x > 1'/>{|<else/>}</if></onentry></state>", "E1202", "last"),
        ("<state><onentry><send event='e' delay='{500|500ms}'/></onentry></state>", "E1202", "`500ms`"),
        ("<state><onentry><send event='e' delay='1s' {target='#_internal'|}/></onentry></state>", "E1202", "remove `target`"),
        ("<state><onentry><send id='t' event='e' delay='1s'/><cancel {|sendid='t'}/></onentry></state>", "E1202", "`id`"),
        ("<state><history id='h'/>{|<state/>}</state>", "E1202", "has children"),
        ("<state id='s' {initial='s'|}/>", "E1202", "remove it"),
        ("<state initial='a'>{<initial><transition target='a'/></initial>|}<state id='a'/></state>", "E1202", "keep one"),
        ("<state><initial><transition {cond='x > 0' target='a'|target='c'}/></initial>
            {|<state id='c'><transition cond='x > 0' target='a'/></state>}<state id='a'/></state>", "E1202", "no event"),
        ("{|<state>}<state id='s'/><transition event='e' target='s'/>{|</state>}", "E1202", "wrap"),
        ("<state id='start'><transition event='e' target='{strat|start}'/></state>", "E1203", "`start`"),
        ("<state id='s'><state id='{s|t}'/></state>", "E1203", "rename"),
        ("<state><datamodel><data id='{x|y}' expr='1'/></datamodel></state>", "E1203", "rename"),
        ("<state id='s'><transition {event='after(5)'|st:after=\"5 s\"} target='s'/></state>", "E1205", "st:after=\"5 s\""),
        ("<state id='s'><transition {|st:}after='5' target='s'/></state>", "E1205", "st:after="),
        ("<state><transition event='e' {|/><transition} st:after='5'/></state>", "E1205", "two transitions"),
        ("<state><state id='a'/><transition st:after='5' target='a' {type='internal'|}/></state>", "E1205", "remove `type`"),
        ("<state id='s'><transition event='e'><st:branch {|weight='1'} target='s'/></transition></state>", "E1205", "weight="),
        ("<state id='s'><transition event='e'{ target='s'>|><st:branch weight='else' target='s'/>}<st:branch weight='0.5' target='s'/></transition></state>", "E1205", "further"),
        ("<state id='s'><transition event='e'><st:branch weight='1' target='s'>{</st:branch>|}<raise event='o'/>{|</st:branch>}</transition></state>", "E1205", "into them"),
        ("<state id='s'><transition event='e'><st:branch weight='else' target='s'/><st:branch weight='{else|0.5}' target='s'/></transition></state>", "E1205", "of its own"),
        ("<state id='s'><transition event='e'><st:branch cond='x > 0'{|><st:branch} weight='1' target='s'/>{|</st:branch>}</transition></state>", "E1205", "inside one"),
        ("<st:declarations>int x{ = 1|};</st:declarations><state/>", "E1205", "only in `<data>`"),
    ]);
}

#[test]
#[rustfmt::skip]
fn on_where_scxml_may_differ() {
    follow(&["check"], &[
        ("<parallel id='p'>{<state><onexit>|<state/><state/><onexit>}<raise event='a'/>{</onexit></state><state><onexit>|}
            <raise event='b'/></onexit>{</state>|}<transition event='a b' target='p'/></parallel>", "W1220", "`<onexit>` of the `<parallel>`"),
        ("<parallel><state><state><transition event='go' target='b'>{</transition></state><state id='b'><onentry>|}<raise event='e'/>
            {</onentry>|</transition></state><state id='b'>}</state></state>
            <state><state id='c'><transition event='go' target='c'><raise event='f'/></transition><transition event='e f'/></state></state></parallel>",
            "W1220", "into transitions"),
        ("<state><onentry><{send|raise} event='a'/><raise event='b'/></onentry><transition event='a b'/></state>", "W1221", "`<raise>`"),
        ("<state><datamodel><data id='y' {|expr=\"0\"}/></datamodel></state>", "W1222", "expr=\"0\""),
        ("<state><state><state>{<transition event='e' target='h'/>|}</state></state><history id='h' type='deep'/>
            {|<transition event='e' target='h'/>}</state>", "W1223", "start the transition"),
        ("{|<state>}<state/><transition event='e'/>{|</state>}", "W1224", "wrap"),
        ("<parallel id='all'><transition event='done.state.all'/>{<parallel id='pair'>|}<state><final/></state><state><final/></state>
            {</parallel>|}<state><final/></state></parallel>", "W1225", "regions of `pair`"),
        ("<state id='s'><{state|final}/><transition event='done.state.s'/></state>", "W1225", "`<final>`"),
        ("<state id='s'><final/><transition event='done.state.{t|s}'/></state>", "W1225", "state around"),
        ("<state id='s' xmlns:o='urn:other'><transition {o:timeout|st:after}='5' target='s'/></state>", "W1226", "remove it"),
        ("<state><onentry><send event='e' delay='1s' {|id=\"e\"}/><cancel sendid='e'/></onentry></state>", "W1227", "id=\"e\""),
        ("<state><onentry><log expr=\"{entered|'entered'}\"/></onentry></state>", "W1228", "quotes"),
    ]);
}

#[test]
#[rustfmt::skip]
fn that_is_worded_for_drawings() {
    follow(&["check"], &[
        ("<state {initial='b'|initial='a'}><state id='a'><transition event='e' target='b'/></state></state><state id='b'/>", "E0304", "beside it"),
        ("<state id='s'><transition event='e'><st:branch {weight='1'|cond='x > 0'}><st:branch {cond='x > 0'|weight='1'} target='s'/></st:branch></transition></state>",
            "E0309", "decision first"),
        ("<state id='s'><transition event='e'>{<assign location='x' expr='1'/>|}<st:branch cond='x == 0' target='s'>
            {|<assign location='x' expr='1'/>}</st:branch></transition></state>", "E0310", "`<st:branch>`"),
        ("<{state|parallel}><state id='a'/><state id='b'/><transition event='e' target='a b'/></{state|parallel}>", "E0314", "`<parallel>`"),
        ("<state initial='h'><history id='h'>{|<transition target='a'/>}</history><state id='a'><transition event='e' target='b'/></state>
            <state id='b'/></state>", "E0315", "inside the `<history>`"),
        ("<state id='s'><transition event='e'><st:branch weight='{3|30%}' target='s'/><st:branch weight='else' target='s'/></transition></state>", "E0316", "fractions"),
        ("<st:declarations>const real r = 0;</st:declarations><state><transition st:after='{EXP[r]'|EXP[r > 0 ? r : 1]' cond='r > 0'}/></state>", "E0317", "`st:after=\"d\"`"),
        ("<state>{|<datamodel><data id='n' expr='0'/></datamodel>}<onentry><assign location='n' expr='1'/></onentry></state>", "E0319", "`<data>`"),
        ("<state id='Idle'><transition event='e' cond=\"{Idle|In('Idle')}\"/></state>", "E0319", "In('A')"),
        ("<state id='Idle'><transition event='e' cond=\"In('{Idel|Idle}')\"/></state>", "E0320", "`Idle`"),
        ("<state id='s'><transition event='e'{><if cond=\"In('s')\"><raise event='o'/></if>| cond=\"In('s')\"><raise event='o'/>}</transition></state>", "E0322", "in a guard"),
        ("<st:declarations>{const|} int x;</st:declarations><state><onentry><assign location='x' expr='1'/></onentry></state>", "E0323", "without `const`"),
        ("<state><transition event='e' cond='x{| > 0}'/></state>", "E1601", "`n > 0`"),
        ("<state><transition event='e' cond='0 &lt; x {|&amp;&amp; x} &lt; 3'/></state>", "E1601", "&amp;&amp;"),
        ("<st:declarations>int x;</st:declarations><state><onentry><assign location='x' expr='{|Math.floor}(x / 2)'/></onentry></state>", "E1601", "`Math.floor`"),
        ("<state id='s'><transition event='e'><st:branch weight='0.5' target='s'/><st:branch weight='{0.4|else}' target='s'/></transition></state>", "W0354", "`else`"),
        ("{|<st:declarations>timeunit s;</st:declarations>}<state><onentry><send event='e' delay='1s'/></onentry><transition st:after='EXP[2]'/></state>", "W0355", "timeunit s;"),
        ("<state><transition {event='x'|event='e' cond='x > 0'}/></state>", "W0360", "`cond`"),
        ("<state>{|<transition event='e' target='b'/>}</state><state id='b'/>", "W0401", "lead an edge"),
        ("<state><transition event='e' {|cond='x > 0'}/><transition event='e'/></state>", "W0402", "guard"),
        ("<state id='s'><transition {|st:after='1'} target='s'/></state>", "W0403", "st:after"),
        ("<state><onentry><raise event='{Alarm|alarm}'/></onentry><transition event='alarm'/></state>", "W0404", "alike"),
        ("<parallel><state><transition event='e'><assign location='x' expr='1'/></transition>{|<transition event='two'><assign location='x' expr='2'/></transition>}</state>
            <state><transition event='e'>{<assign location='x' expr='2'/>|<raise event='two'/>}</transition></state></parallel>", "W0405", "one region"),
        ("<state id='s'><transition st:after='EXP[1]'{|><st:branch} cond='x &lt; 3' target='s'><assign location='x' expr='x + 1'/>
            {|</st:branch><st:branch cond='else' target='s'/>}</transition></state>", "W0406", "cond=\"else\""),
        ("<state><state id='a'><transition event='e'><st:branch weight='0.5' target='a'/><st:branch weight='0.5' target='{out|near}'/></transition></state>
            {|<state id='near'><transition target='out'/></state>}</state><state id='out'/>", "W0407", "new state"),
        ("<state><transition event='e' cond='{|x != 0 &amp;&amp;} 1 / x > 1'/></state>", "W0408", "&amp;&amp;"),
        ("<state id='s'><transition st:after='DET[x + 1]' target='s'/>{|<transition event='changed' target='s'/>}
            <transition event='e'><assign location='x' expr='1'/>{|<raise event='changed'/>}</transition></state>", "W0409", "event"),
        ("<state><transition {st:after='EXP[x + 1]'|st:rate='x + 1'}/><transition event='e'><assign location='x' expr='1'/></transition></state>", "W0409", "st:rate"),
        ("<state><transition {st:after='EXP[2]'|st:rate='2'} cond='x &lt; 3'><assign location='x' expr='x + 1'/></transition></state>", "W0406", "st:rate"),
    ]);
}

#[test]
#[rustfmt::skip]
fn on_running() {
    follow(&["simulate", "--runs=10", "-p", "At(9, x)"], &[
        ("{|<st:declarations>input \"door.open\" never;</st:declarations>}<state><transition event='door.open'/></state>", "E0708", "input \"door.open\" never;"),
        ("{|<st:declarations>input \"*\" ~ EXP[1];</st:declarations>}<state><transition event='*'/></state>", "E0708", "input \"*\" ~ EXP[1];"),
        ("<st:declarations>int(0..3) x;</st:declarations><state id='s'><transition st:after='1' target='t'/></state><state id='t'>
            <transition {|cond='x &lt; 3'} target='s'><assign location='x' expr='x + 1'/></transition></state>", "E0701", "guard"),
        ("<state><transition st:after='{EXP[x]|EXP[x > 0 ? x : 1]}'/></state>", "E0705", "n > 0 ? n : 1"),
        ("<state><transition st:after='1 s'>{|<cancel sendid='t'/>}<send {|id='t'} event='e' delay='1h'/></transition></state>", "E1207", "`<cancel>`"),
    ]);
    follow(&["translate", "--to=jani"], &[
        ("{|<st:declarations>input \"door.open\" never;</st:declarations>}<state><transition event='door.open'/><transition st:after='EXP[1]'/></state>",
            "W1101", "input \"door.open\" never;"),
    ]);
}
