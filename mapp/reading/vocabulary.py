"""The words that head columns and label totals. Case and accents are free."""

# For each role, its names from the surest to the least sure.
ROLES = {
    "bid": (
        "bid bids bidamount bidprice bidvalue maxbid",
        """
        amount amt offer offers offered price value valuation wtp
        willingnesstopay gebot gebote angebot betrag preis offre enchère
        montant prix oferta puja importe monto precio valor lance preço
        offerta importo prezzo bod bedrag prijs bud belopp beløb beløp pris
        kwota cena nabídka částka tarjous teklif tutar fiyat ставка цена
        сумма ціна προσφορά 出价 报价 金额 价格 出價 金額 價格 入札額 価格
        입찰가 금액 가격
        """,
    ),
    "bidder": (
        "bidder bidders biddername bidderid participantlabel",
        """
        buyer buyers buyername buyerid customer customers customername
        customerid client purchaser participant respondent bieter käufer
        kunde acheteur enchérisseur soumissionnaire comprador postor
        licitador licitante cliente offerente acquirente bieder koper klant
        budgivare köpare oferent kupujący klient alıcı покупатель участник
        клиент 买家 竞买人 投标人 客户 入札者 購入者 입찰자 구매자
        """,
        """
        name names user username person who subject nom nombre nome naam namn
        navn nazwa имя 姓名 名前 氏名 이름
        """,
        """
        company firm organisation organization account firma unternehmen
        société entreprise empresa azienda bedrijf компания 公司 会社 회사
        """,
        """
        email emailaddress emailadresse adresseemail courriel
        correoelectrónico direccióndecorreoelectrónico endereçodeemail
        """,
        "firstname givenname forename vorname prénom",
        "lastname surname familyname nachname apellido apellidos",
        "id respondentid responseid submissionid",
    ),
    "dataset": (
        "dataset datasets datasetname datasetid",
        """
        item items itemname itemid product products productname productid lot
        good listing asset sku datensatz artikel produkt jeudedonnées produit
        article conjuntodedatos conjuntodedados producto artículo produto
        lote prodotto articolo товар лот продукт наборданных 数据集 商品 产品
        データセット 데이터셋 상품
        """,
        """
        auction auctionid round roundid lotid auktion runde subasta ronda
        leilão asta veiling
        """,
    ),
    "bought": (
        "bought",
        """
        buy buys purchase purchased sold sale accept accepts accepted answer
        outcome gekauft kaufen acheté acheter comprado compró comprar gekocht
        """,
    ),
}
# Ranks among the bidder's names: the role's own name is 0.
NAME, FULL_NAME, FORM_ID = 3, (6, 7), 8
# Words that may stand beside those without changing their sense.
QUALIFIERS = {
    "bid": "max maximum final sealed submitted stated net gross total unit ",
    "bidder": "no nr number code ref full address ",
    "dataset": "name id no nr number code ref title nom nombre nome data ",
    "bought": "did has they would it yes no y n ",
}
LINKS = "the of in per your s de du del l en em"
ASKING = """
what which is are and you please enter bidding on for recipient contact work
business s ihr ihre dein deine votre tu su seu sua uw cuál es quel quelle est
"""
TRIALS = "preview", "survey preview", "survey test", "spam"
SCALES = """
k m mn bn 000 000s 1000 1000s thousand thousands million millions billion
billions cent cents pence lakh lakhs crore crores tsd mio teur keur kusd
"""
CURRENCY = """
currency ccy curr cur währung devise monnaie moneda divisa moeda valuta
waluta měna валюта 货币 币种 通貨 통화
"""
NOTES = "note notes comment comments remark remarks"
ASIDES = """
date time timestamp status phone country group price buys segment
"""
MISSING = "na n/a n.a. n.a null nan none <na> (null) \\n"
YES = "yes y true t 1 x ✓ ✔ bought sold accepted ja j oui si sí sim wahr vrai"
NO = "no n false f 0 ✗ declined refused rejected nein nee non não falsch faux"
OFFERS = "price offer offered cost fee preis prix precio preço prezzo prijs"
WILLING = "would willing pay yes response choice vote decision take"
OWN = "your my max maximum most wtp willingness valuation"  # amounts
CONSENT = "terms consent privacy contact contacted newsletter again rules"

TOTALS = """
total totals totale totali totales totaux totais totaal totalt subtotal
subtotals subtotale subtotaal grandtotal sum summe gesamt gesamtsumme
gesamtbetrag gesamtergebnis ergebnis insgesamt zwischensumme endsumme somme
suma soma somma summa eindtotaal ialt yhteensä razem ogółem łącznie celkem
součet spolu összesen ukupno skupaj toplam jumlah итого итог всего сумма
разом всього общо σύνολο المجموع الإجمالي סהכ סךהכל कुल รวม tổngcộng 合计 总计
小计 总和 合計 總計 総計 小計 합계 총계 소계
"""
STATISTICS = """
average avg mean median count maximum minimum highest lowest reserve
mittelwert durchschnitt anzahl moyenne promedio gemiddelde średnia среднее
平均 평균
"""
# Statistics that are people's names too.
DOUBTFUL = "max min media"
# Words that may stand beside those in a label: "Grand total of all bids".
IN_LABELS = """
grand sub sous overall running net gross all of for the in bid bids bidders
offers amount amounts value price revenue sales row général geral generale
complessivo parcial des de offres gebote genel ara общий
"""
