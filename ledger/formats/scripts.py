"""Telling whether bytes that pass as GB18030 are Chinese. Most other legacy code pages pass too."""

import re
from collections import Counter

_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_INSIDE_A_WORD = re.compile(r"(?<=[A-Za-z])[\u4e00-\u9fff](?=[a-z])")
# Everyday characters, and those of names, places and finance. Another script hits one about a third of the time.
_CHINESE = frozenset(
    "的一是不了在人有我他这个们中来上大为和国地到以说时要就出会可也你对生能而子那得于着下自之年过发后作里用道行所然家种事成方"
    "多经么去法学如都同现当没动面起看定天分还进好小部其些主样理心本前开但因只从想实日军者意无力它与长把机十民第公此已工使情明"
    "性知全三又关点正业外将两高间由问很最重并物手应战向头文体政美相见被利什二等产或新己制身果加西斯月话合回特代内信表化老给世"
    "位次度门任常先海通教原东声提立及比员解水名真论处走义各入几口认条平系气题活尔更别打女变四神总何电数安少报才结反受目太量再"
    "感建务做接必场件计管期市直德资命山金指克许统区保至队形社便空决治展马科司五基眼书非则听白却界达光放强即像难且权思王象完设"
    "式色路记南品住告类求据程北边张该交规万取拉格望觉术领共确传师观清今切院让识候带导争运飞风步改收根干造言联持组每济车亲极林"
    "服快办议往元英士证近失转夫令准布始存未远台单影具罗字爱流备连调深商算质团集百需价花华城石级整府离况亚请技际约示复息究线官"
    "火断精满支视消越器容照须九增研写称企八功包片史委查轻易早曾除农找装广显阿李标图念六引历首医局专费号另周较注语仅考落青随选"
    "列武红推势参希古众构房半节土投某案黑维划致陈律足态护七兴派验责营星够章音志底站严巴例防族供效续施留讲型料终答紧黄奇察母京"
    "段依批群项故按河米围江织双境客纪采举苏密低朝友止细千值钱网热助育属限速刻乐否刚威毛状率独球般普校创假久错承印兰试股预益阳"
    "若微送急险待述素药适波夜省初卫源食陆习置居财环排福纳欢雷警获模充负云停木游龙树层洲射略范简异激村策演卡判担州静退宗积余检"
    "差富灵协角配征修胜降阶审坚善刘读超免压银买养怀执副抗追宣佛岁航优香著田铁控税左右份艺阵草概顿岛托户央洋索胡款评版宝座释景"
    "顾登货互付伯欧换闻危核介良序升监临亮露永呼味野架域沙括杂湾吉减编楚测屋散温渐封贵缺楼县尚移朋画班智恩短掌固席松谢鲁康幸均"
    "销钟藏售票损巨旧端湖录叶春乡附予礼港雨板庭归饭额含顺输招补督油旅材莫笔鲜词圣择博授诺伦岸奥唐卖载健堂宫借君禁园宋荣孙伙杨"
    "订赵沪吴徐朱郭梁郑韩冯董曹袁邓傅沈彭吕卢蒋蔡贾丁魏薛潘杜戴夏汪姜姚谭廖邹熊郝孔崔邱秦侯邵孟钧伟芳娜敏丽磊勇艳杰娟涛霞辉鹏"
    "玲峰宇浩凯俊斌婷雪琳晓燕梅玉甲乙丙债券账帐贷赎申购汇兑币缴赁租酬薪息摘途签鉴凭冲撤拨结融信披诉咨询验估净盈亏赔储汉津浙圳"
    "杭宁川渝厦浦泰嘉瑞恒丰邮盛鑫汇添摩毕普永勤伊贸厂店械汽矿煤钢酒楷零壹贰叁肆伍陆柒捌玖拾佰仟亿圆季末昨票押逆划垫扣佣挂锦隆"
)
_KOREAN = frozenset(
    "가각간갈감갑강같개객거건걸검것게겠격견결겸경계고곡곤골곳공과관광괴교구국군굴궁권귀규균그극근글금급기긴길김나난날남납내냐너"
    "널네넷년노녹논농뉴느는늘능니님다단달담당대더덕던데도독돈동되된될두둔드득든들등디때라락란람랑래랜략량러런럼레렌려력련렬령례"
    "로록론롯료루류률르른를름리린림립링마막만많말망맞매맥머먼메며면명모목몰못무문물므미민밀및바박반받발방배백버번벌범법베벤변별"
    "병보복본봉부북분불브블비빌빙사산살삼상새색생서석선설성세센셀션소속손솔송쇄수숙순술스습승시식신실심십써씨아악안않알암압앙애"
    "액앤야약양어억언얼엄업없었에엔엘여역연열염였영예오옥온올와완왕외요용우운울움웅워원월위유육윤율융으은을음응의이익인일임입있"
    "자작잔잡장재쟁저적전절점접정제져조족존종좌주죽준중즈즉증지직진질집징차착찬참창채책처천철첨청체초촉총최추축출충취측치친칠침"
    "카캐커컨컴케코크클큰키타탁탄탈탐태택터테템토통퇴투트특티팀파판패퍼페편평폐포폭표푸품풍프플피필하학한할함합항해했행향허험혁"
    "현협형혜호홀홍화확환활황회획효후훈휴흥희히"
)


class Tally:
    """The characters outside ASCII that a text has when it is read as GB18030."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.inside_words = 0

    def add(self, text: str) -> None:
        self.counts.update(_NOT_ASCII.findall(text))
        self.inside_words += len(_INSIDE_A_WORD.findall(text))

    def _ideographs(self) -> list[str]:
        return [character for character in self.counts if "\u4e00" <= character <= "\u9fff"]

    def is_korean(self) -> bool:
        ideographs = self._ideographs()
        korean = sum(each.encode("gb18030").decode("cp949", "replace") in _KOREAN for each in ideographs)
        # Two characters are too few to go by a lead of one.
        return korean > sum(each in _CHINESE for each in ideographs) + (len(ideographs) < 3) and korean >= 0.6 * len(
            ideographs
        )

    def is_chinese(self) -> bool:
        # Western accents and Cyrillic come out as rare characters in the middle of words, Big5 and kana as others.
        usual = sum(count for character, count in self.counts.items() if _is_usual(character)) - self.inside_words
        if usual <= 2 * (self.counts.total() - usual) or self.is_korean():
            return False
        ideographs = self._ideographs()
        everyday = sum(self.counts[each] for each in ideographs if each in _CHINESE)
        return len(ideographs) < 4 or 2 * everyday > sum(self.counts[each] for each in ideographs)


def _is_usual(character: str) -> bool:
    """GB2312 has its punctuation in its first three rows, and its 3,755 usual characters from the sixteenth."""
    code = character.encode("gb2312", "ignore")
    return bool(code) and (code[0] < 0xA4 or 0xB0 <= code[0] < 0xD8)
